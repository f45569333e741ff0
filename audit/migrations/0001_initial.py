import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('people', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='LogEntry',
            fields=[
                ('position', models.BigIntegerField(primary_key=True, serialize=False)),
                ('body', models.TextField()),
                ('leaf_hash', models.CharField(max_length=64)),
                ('completes', models.TextField(default='', help_text='The hashes of the subtrees that end here, lowest first.')),
                ('at', models.DateTimeField(db_index=True)),
                ('action', models.CharField(db_index=True, max_length=60)),
                ('actor', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('subject', models.CharField(db_index=True, max_length=120)),
                ('family_key', models.CharField(blank=True, max_length=60)),
                ('benchmark_key', models.CharField(blank=True, db_index=True, max_length=60)),
            ],
            options={
                'indexes': [models.Index(fields=['position', 'at', 'family_key'], name='entries_in_order')],
            },
        ),
        migrations.CreateModel(
            name='SigningKey',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('verifier', models.CharField(max_length=300, unique=True)),
                ('adopted_at', models.DateTimeField()),
            ],
            options={
                'ordering': ['pk'],
            },
        ),
        migrations.CreateModel(
            name='Checkpoint',
            fields=[
                ('size', models.BigIntegerField(primary_key=True, serialize=False, verbose_name='how many entries it covers')),
                ('note', models.TextField()),
                ('made_at', models.DateTimeField()),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Verification',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('night', models.DateField(unique=True)),
                ('started_at', models.DateTimeField()),
                ('finished_at', models.DateTimeField(null=True)),
                ('summary', models.TextField(blank=True)),
                ('finding', models.TextField(blank=True, verbose_name='the first thing that differs')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='LogNote',
            fields=[
                ('entry', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, primary_key=True, related_name='note', serialize=False, to='audit.logentry')),
                ('salt', models.CharField(max_length=32)),
                ('title', models.TextField()),
                ('reason', models.TextField(blank=True)),
                ('path', models.CharField(blank=True, max_length=200)),
            ],
        ),
    ]
