import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
    ]

    operations = [
        migrations.CreateModel(
            name='Source',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('key', models.CharField(max_length=60, unique=True)),
                ('name', models.CharField(max_length=120)),
                ('kind', models.CharField(choices=[('order-book', 'Order book'), ('dealer-to-client', 'Dealer-to-client venue'), ('ticks', 'Tick source'), ('yields', 'Yield series')], max_length=20)),
                ('active', models.BooleanField(default=True)),
            ],
            options={
                'ordering': ['key'],
            },
        ),
        migrations.CreateModel(
            name='StoredInput',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('digest', models.CharField(db_index=True, max_length=64)),
                ('table_digest', models.CharField(max_length=64)),
                ('layout', models.CharField(max_length=20)),
                ('hints', models.TextField(help_text='What was supplied that the file lacks, as canonical JSON.')),
                ('size', models.BigIntegerField()),
                ('rows', models.BigIntegerField()),
                ('first_instant', models.BigIntegerField(db_index=True)),
                ('last_instant', models.BigIntegerField(db_index=True)),
                ('sources', models.JSONField()),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('digest', 'table_digest'), name='input_stored_once')],
            },
        ),
        migrations.CreateModel(
            name='SourceMapping',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('source', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='mappings', to='marketdata.source')),
                ('version', models.PositiveIntegerField()),
                ('definition', models.TextField(blank=True, help_text='Hints as canonical JSON. Empty where mapping has ended.')),
                ('sample', models.CharField(blank=True, help_text='The digest of the file that it was tried on.', max_length=64)),
                ('made_at', models.DateTimeField()),
            ],
            options={
                'ordering': ['source_id', 'version'],
                'constraints': [models.UniqueConstraint(fields=('source', 'version'), name='one_mapping_for_a_version')],
            },
        ),
    ]
