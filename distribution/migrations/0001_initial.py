import django.db.models.deletion
import people.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('audit', '0001_initial'),
        ('marketdata', '0001_initial'),
        ('people', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Token',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=120)),
                ('digest', models.CharField(max_length=64, unique=True)),
                ('scopes', models.JSONField()),
                ('family_key', models.CharField(blank=True, help_text='Empty for every family.', max_length=60)),
                ('source', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='marketdata.source')),
                ('person', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('issued_at', models.DateTimeField()),
                ('expires_at', models.DateTimeField()),
                ('revoked_at', models.DateTimeField(null=True)),
            ],
            options={
                'ordering': ['-pk'],
            },
        ),
        migrations.CreateModel(
            name='Vendor',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=120, unique=True)),
                ('channel', models.CharField(choices=[('webhook', 'A webhook'), ('files', 'Files in a folder')], max_length=10)),
                ('address', models.CharField(max_length=500)),
                ('family_key', models.CharField(blank=True, help_text='Empty for every family.', max_length=60)),
                ('live', models.BooleanField(verbose_name="licensed for values without the public's delay")),
                ('active', models.BooleanField(default=True)),
                ('salt', models.CharField(default=people.models.new_salt, help_text='Its secret is made from this, and a key.', max_length=32)),
                ('through', models.BigIntegerField(help_text='Place-keeping: the log entries before this have been looked at.')),
            ],
            options={
                'ordering': ['name'],
            },
        ),
        migrations.CreateModel(
            name='Dispatch',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('queued_at', models.DateTimeField()),
                ('attempts', models.PositiveIntegerField(default=0)),
                ('next_attempt_at', models.DateTimeField(db_index=True, null=True)),
                ('sent_at', models.DateTimeField(null=True)),
                ('fault', models.CharField(blank=True, max_length=100, verbose_name='why the last attempt failed')),
                ('vendor', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='dispatches', to='distribution.vendor')),
                ('entry', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='audit.logentry')),
            ],
            options={
                'indexes': [models.Index(fields=['vendor', 'id'], name='dispatches_in_order'), models.Index(fields=['vendor', 'sent_at'], name='dispatches_sent')],
                'constraints': [models.UniqueConstraint(fields=('vendor', 'entry'), name='dispatched_once')],
            },
        ),
        migrations.CreateModel(
            name='Attempt',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('dispatch', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='records', to='distribution.dispatch')),
                ('at', models.DateTimeField()),
                ('delivered', models.BooleanField()),
                ('outcome', models.CharField(max_length=100)),
                ('digest', models.CharField(max_length=64, verbose_name='of what was sent')),
            ],
            options={
                'ordering': ['pk'],
            },
        ),
    ]
