import benchmarks.models
import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('people', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Family',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('key', models.CharField(max_length=60, unique=True)),
                ('name', models.CharField(max_length=120)),
                ('follows', models.CharField(blank=True, max_length=200, verbose_name='published methodology that it follows')),
                ('public_delay_minutes', models.PositiveIntegerField(default=0)),
            ],
            options={
                'verbose_name_plural': 'families',
                'ordering': ['pk'],
            },
        ),
        migrations.CreateModel(
            name='CalendarChange',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('calendar', models.CharField(choices=[('TARGET', 'TARGET'), ('London', 'London'), ('Zurich', 'Zurich'), ('US-SOFR', 'US-SOFR'), ('Every day', 'Every day')], max_length=20)),
                ('day', models.DateField()),
                ('closed', models.BooleanField()),
                ('reason', models.TextField()),
            ],
            options={
                'ordering': ['pk'],
            },
        ),
        migrations.CreateModel(
            name='Benchmark',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('family', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='benchmarks', to='benchmarks.family')),
                ('key', models.CharField(max_length=60, unique=True)),
                ('name', models.CharField(max_length=120)),
                ('currency', models.CharField(blank=True, max_length=3)),
                ('economic_reality', models.TextField(blank=True)),
                ('scheduled_from', models.DateTimeField(help_text='The schedule owes no fixing whose window closed before this.')),
                ('last_day', models.DateField(blank=True, null=True, verbose_name='last publication day')),
                ('cessation_note', models.TextField(blank=True, help_text='Where it had ceased before it was set up here.')),
            ],
            options={
                'ordering': ['family_id', 'pk'],
            },
        ),
        migrations.CreateModel(
            name='HistoricalMethodologyVersion',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('number', models.CharField(max_length=20)),
                ('effective_from', models.DateField()),
                ('summary', models.TextField(verbose_name='summary of changes')),
                ('approved_by', models.CharField(blank=True, max_length=300)),
                ('approved_on', models.DateField(blank=True, null=True)),
                ('format', models.PositiveSmallIntegerField(default=1)),
                ('sections', models.JSONField(default=list, help_text='Pairs of heading and text.')),
                ('rules', models.JSONField(help_text="For each benchmark's key, its engine and all its parameters.")),
                ('esg', models.JSONField(default=benchmarks.models.first_annex, verbose_name='ESG annex')),
                ('history_only', models.BooleanField(default=False, help_text='Its rules are unknown, so it is never in force.')),
                ('family', models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='benchmarks.family')),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.CharField(max_length=100, null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
                ('history_user', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'verbose_name': 'historical methodology version',
                'verbose_name_plural': 'historical methodology versions',
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='MethodologyVersion',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('family', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='versions', to='benchmarks.family')),
                ('number', models.CharField(max_length=20)),
                ('effective_from', models.DateField()),
                ('summary', models.TextField(verbose_name='summary of changes')),
                ('approved_by', models.CharField(blank=True, max_length=300)),
                ('approved_on', models.DateField(blank=True, null=True)),
                ('format', models.PositiveSmallIntegerField(default=1)),
                ('sections', models.JSONField(default=list, help_text='Pairs of heading and text.')),
                ('rules', models.JSONField(help_text="For each benchmark's key, its engine and all its parameters.")),
                ('esg', models.JSONField(default=benchmarks.models.first_annex, verbose_name='ESG annex')),
                ('history_only', models.BooleanField(default=False, help_text='Its rules are unknown, so it is never in force.')),
            ],
            options={
                'ordering': ['effective_from', 'pk'],
                'constraints': [models.UniqueConstraint(condition=models.Q(('approved_on__isnull', False)), fields=('family', 'number'), name='version_number_once')],
            },
        ),
        migrations.CreateModel(
            name='Interruption',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('benchmark', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='interruptions', to='benchmarks.benchmark')),
                ('kind', models.CharField(choices=[('delay', 'Delayed'), ('suspend', 'Suspended'), ('resume', 'Resumed'), ('close', 'Closed'), ('early', 'Closed early')], max_length=10)),
                ('day', models.DateField()),
                ('moment', models.DateTimeField(null=True, verbose_name='when it is then published, or closes')),
            ],
            options={
                'ordering': ['pk'],
            },
        ),
        migrations.CreateModel(
            name='Notice',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(choices=[('delay', 'Delay'), ('late', 'Late publication'), ('correction', 'Correction'), ('disruption', 'Market disruption'), ('change', 'Methodology change'), ('consultation', 'Consultation'), ('launch', 'New benchmark'), ('cessation', 'Cessation'), ('calendar', 'Calendar change')], max_length=20)),
                ('family', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='notices', to='benchmarks.family')),
                ('benchmark', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='notices', to='benchmarks.benchmark')),
                ('fixing_date', models.DateField(null=True)),
                ('title', models.CharField(max_length=300)),
                ('text', models.TextField()),
                ('issued_at', models.DateTimeField(db_index=True)),
                ('public_at', models.DateTimeField(help_text='Only where it quotes values that the public gets later.', null=True)),
            ],
            options={
                'ordering': ['-issued_at', '-pk'],
            },
        ),
    ]
