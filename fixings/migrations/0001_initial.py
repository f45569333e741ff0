import django.db.models.deletion
import people.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('audit', '0001_initial'),
        ('benchmarks', '0001_initial'),
        ('marketdata', '0001_initial'),
        ('people', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Delivery',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('benchmark', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='%(class)ss', to='benchmarks.benchmark')),
                ('stored', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='deliveries', to='marketdata.storedinput')),
                ('name', models.CharField(max_length=255)),
                ('channel', models.CharField(choices=[('command', 'Command line'), ('upload', 'Upload'), ('drop', 'Drop folder'), ('api', 'API'), ('screen', "The screen's journal")], max_length=20)),
                ('received_at', models.DateTimeField(db_index=True)),
                ('received_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('token', models.CharField(blank=True, max_length=120, verbose_name='the name of the token that sent it')),
                ('days', models.JSONField(help_text='For each fixing date, how many rows fall in its window.')),
                ('late_for', models.JSONField(help_text='The fixing dates that had already been run.')),
                ('late', models.BooleanField()),
                ('contradictions', models.PositiveIntegerField(default=0, help_text='Rows at odds with a file that came before.')),
                ('account', models.JSONField(default=dict, help_text='How many rows were read and disregarded, and why.')),
            ],
            options={
                'indexes': [models.Index(condition=models.Q(('late', True)), fields=['id'], name='late_deliveries')],
            },
        ),
        migrations.CreateModel(
            name='RefusedFile',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('claim', models.CharField(max_length=32, unique=True)),
                ('benchmark_key', models.CharField(blank=True, max_length=60)),
                ('family_key', models.CharField(blank=True, max_length=60)),
                ('name', models.CharField(max_length=255)),
                ('digest', models.CharField(max_length=64)),
                ('cause', models.TextField()),
                ('refused_at', models.DateTimeField()),
                ('seen_at', models.DateTimeField(null=True)),
            ],
            options={
                'ordering': ['-pk'],
            },
        ),
        migrations.CreateModel(
            name='Client',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('code', models.CharField(max_length=30, unique=True)),
                ('name', models.CharField(max_length=120)),
                ('onboarded', models.BooleanField(default=True)),
                ('salt', models.CharField(default=people.models.new_salt, max_length=32)),
            ],
            options={
                'ordering': ['code'],
            },
        ),
        migrations.CreateModel(
            name='Nomination',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('user', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='nominations', to=settings.AUTH_USER_MODEL)),
                ('family_key', models.CharField(blank=True, help_text='Empty for every family.', max_length=60)),
                ('by', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('made_at', models.DateTimeField()),
                ('ended_at', models.DateTimeField(null=True)),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='DeskDay',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('benchmark', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='%(class)ss', to='benchmarks.benchmark')),
                ('fixing_date', models.DateField()),
                ('format', models.PositiveSmallIntegerField(default=1, verbose_name='of its events and its tape')),
                ('version', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='benchmarks.methodologyversion')),
                ('earlier_values', models.JSONField(help_text='The previous close, as a run pins it.')),
                ('opened_at', models.DateTimeField(help_text='The screen showed nothing before this.')),
                ('salt', models.CharField(default=people.models.new_salt, help_text='Keeps the log from giving a client away.', max_length=32)),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('benchmark', 'fixing_date'), name='screen_opened_once')],
            },
        ),
        migrations.CreateModel(
            name='Secret',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('benchmark', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='%(class)ss', to='benchmarks.benchmark')),
                ('fixing_date', models.DateField()),
                ('secret', models.CharField(max_length=64)),
                ('drawn_at', models.DateTimeField()),
            ],
            options={
                'indexes': [models.Index(fields=['fixing_date'], name='secrets_of_date')],
                'constraints': [models.UniqueConstraint(fields=('benchmark', 'fixing_date'), name='secret_drawn_once')],
            },
        ),
        migrations.CreateModel(
            name='Import',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('benchmark', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='%(class)ss', to='benchmarks.benchmark')),
                ('name', models.CharField(max_length=255)),
                ('digest', models.CharField(max_length=64)),
                ('hints', models.TextField(help_text='What it was read with, as canonical JSON.')),
                ('account', models.TextField()),
                ('imported_at', models.DateTimeField()),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Judgement',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('benchmark', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='%(class)ss', to='benchmarks.benchmark')),
                ('fixing_date', models.DateField()),
                ('tenor', models.CharField(max_length=20)),
                ('value', models.CharField(blank=True, help_text='Empty where it withdraws the one before.', max_length=60)),
                ('statement', models.TextField(help_text='Public with the value, so it names no one.')),
                ('escalation', models.TextField(blank=True, help_text='How it was escalated. Public too.')),
                ('made_at', models.DateTimeField()),
                ('salt', models.CharField(default=people.models.new_salt, help_text='Keeps the log from giving the value away.', max_length=32)),
            ],
            options={
                'ordering': ['pk'],
                'indexes': [models.Index(fields=['benchmark', 'fixing_date'], name='fixings_jud_benchma_e08dda_idx')],
            },
        ),
        migrations.CreateModel(
            name='Bookmark',
            fields=[
                ('benchmark', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, primary_key=True, related_name='+', serialize=False, to='benchmarks.benchmark')),
                ('done_through', models.DateField(null=True)),
                ('fault', models.TextField(blank=True, verbose_name="why the schedule's last attempt failed")),
            ],
        ),
        migrations.CreateModel(
            name='Heartbeat',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('at', models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name='Withdrawal',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('delivery', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='withdrawal', to='fixings.delivery')),
                ('at', models.DateTimeField()),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='DeskEvent',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('day', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='events', to='fixings.deskday')),
                ('number', models.PositiveIntegerField(verbose_name='its place in the day')),
                ('at', models.BigIntegerField()),
                ('given_at', models.BigIntegerField()),
                ('kind', models.CharField(max_length=12)),
                ('name', models.CharField(max_length=64, verbose_name='its id')),
                ('cells', models.JSONField(help_text='Its other cells, where they are not empty.')),
                ('entered_by', models.ForeignKey(db_index=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('delivery', models.ForeignKey(db_index=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='fixings.delivery')),
                ('simulated', models.BooleanField()),
                ('statement', models.TextField(blank=True, verbose_name='what the public is told of a judgement')),
            ],
            options={
                'indexes': [models.Index(condition=models.Q(('simulated', True)), fields=['day'], name='simulated_events')],
                'constraints': [models.UniqueConstraint(fields=('day', 'number'), name='event_numbered_once'), models.UniqueConstraint(fields=('day', 'kind', 'name'), name='event_entered_once')],
            },
        ),
        migrations.CreateModel(
            name='OpenDay',
            fields=[
                ('day', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, primary_key=True, related_name='open', serialize=False, to='fixings.deskday')),
                ('due_at', models.BigIntegerField(null=True, verbose_name='when the screen next acts by itself')),
            ],
        ),
        migrations.CreateModel(
            name='Run',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('benchmark', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='%(class)ss', to='benchmarks.benchmark')),
                ('fixing_date', models.DateField()),
                ('revision', models.PositiveSmallIntegerField(default=1)),
                ('format', models.PositiveSmallIntegerField(default=1)),
                ('version', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='runs', to='benchmarks.methodologyversion')),
                ('inputs', models.JSONField(help_text="For each file: its delivery, its digest and its normalised copy's.")),
                ('calendar', models.JSONField(help_text='Its name, the changes to it, and the earlier business days.')),
                ('earlier_values', models.JSONField(help_text='Rows of date, tenor, value, level and revision.')),
                ('secret', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='runs', to='fixings.secret')),
                ('seed', models.CharField(blank=True, max_length=64)),
                ('software', models.CharField(max_length=40)),
                ('simulated', models.BooleanField()),
                ('row_fates', models.JSONField()),
                ('determinations_digest', models.CharField(max_length=64)),
                ('window_start', models.DateTimeField()),
                ('calculated_at', models.DateTimeField()),
                ('publish_at', models.DateTimeField()),
                ('late_after', models.DateTimeField()),
            ],
            options={
                'indexes': [models.Index(fields=['fixing_date', 'id'], name='runs_in_order'), models.Index(condition=models.Q(('simulated', True)), fields=['benchmark', 'fixing_date'], name='simulated_runs')],
                'constraints': [models.UniqueConstraint(fields=('benchmark', 'fixing_date', 'revision'), name='run_once')],
            },
        ),
        migrations.CreateModel(
            name='ImportWithdrawal',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('batch', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='withdrawal', to='fixings.import')),
                ('at', models.DateTimeField()),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='ImportedValue',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('batch', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='values', to='fixings.import')),
                ('fixing_date', models.DateField()),
                ('tenor', models.CharField(max_length=8)),
                ('value', models.CharField(blank=True, max_length=60)),
                ('level', models.CharField(max_length=10)),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('batch', 'fixing_date', 'tenor'), name='imported_once')],
            },
        ),
        migrations.CreateModel(
            name='TapeLine',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('day', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='tape', to='fixings.deskday')),
                ('number', models.PositiveIntegerField()),
                ('at', models.BigIntegerField()),
                ('event', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='lines', to='fixings.deskevent')),
                ('rule', models.CharField(max_length=20)),
                ('changes', models.JSONField(help_text='Rows of tenor, mid before and mid after.')),
                ('tenors', models.JSONField(help_text='Those that it was about.')),
                ('screen', models.JSONField(help_text="After a change: each tenor's mid, and the line that set it.", null=True)),
                ('flag', models.CharField(blank=True, max_length=20)),
                ('reported', models.BooleanField()),
                ('recorded_at', models.DateTimeField()),
                ('digest', models.CharField(help_text='Of this line and its event, and so of all before.', max_length=64)),
            ],
            options={
                'indexes': [models.Index(condition=models.Q(('screen__isnull', False)), fields=['day', 'at', 'number'], name='moves'), models.Index(condition=models.Q(('reported', True)), fields=['day'], name='reported_blocks'), models.Index(condition=models.Q(('flag__gt', '')), fields=['recorded_at'], name='flagged_lines')],
                'constraints': [models.UniqueConstraint(fields=('day', 'number'), name='line_numbered_once')],
            },
        ),
        migrations.CreateModel(
            name='EscalationNote',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('event', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='notes', to='fixings.deskevent')),
                ('text', models.TextField()),
                ('made_at', models.DateTimeField()),
            ],
            options={
                'ordering': ['pk'],
            },
        ),
        migrations.CreateModel(
            name='Determination',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('run', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='determinations', to='fixings.run')),
                ('tenor', models.CharField(max_length=20)),
                ('value', models.CharField(blank=True, max_length=60)),
                ('level', models.CharField(choices=[('1', 'Level 1'), ('2', 'Level 2'), ('3', 'Level 3'), ('derived', 'Derived'), ('desk', 'Desk'), ('judgement', 'Judgement'), ('none', 'No Publication')], max_length=12)),
                ('sources', models.JSONField()),
                ('uses', models.JSONField(help_text='The dates and tenors of the values that it was calculated from.')),
                ('waits_for', models.JSONField(help_text='Rows of benchmark, date, tenor and value that were held at the run.')),
                ('checks', models.JSONField(help_text='Rows of name, verdict and detail.')),
                ('held', models.BooleanField()),
                ('working', models.TextField(help_text='Canonical JSON.')),
            ],
            options={
                'ordering': ['pk'],
                'indexes': [models.Index(condition=models.Q(('held', True)), fields=['run'], name='held_values')],
                'constraints': [models.UniqueConstraint(fields=('run', 'tenor'), name='tenor_determined_once')],
            },
        ),
        migrations.CreateModel(
            name='OpenRun',
            fields=[
                ('run', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, primary_key=True, related_name='open', serialize=False, to='fixings.run')),
                ('due_at', models.DateTimeField(null=True, verbose_name='when the schedule next has to look')),
                ('waits', models.BooleanField(verbose_name='a tenor was calculated from a held value')),
                ('delay_announced', models.BooleanField(default=False)),
            ],
        ),
        migrations.CreateModel(
            name='Publication',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('benchmark', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='%(class)ss', to='benchmarks.benchmark')),
                ('fixing_date', models.DateField()),
                ('tenor', models.CharField(max_length=20)),
                ('revision', models.PositiveSmallIntegerField()),
                ('value', models.CharField(blank=True, max_length=60)),
                ('level', models.CharField(choices=[('1', 'Level 1'), ('2', 'Level 2'), ('3', 'Level 3'), ('derived', 'Derived'), ('desk', 'Desk'), ('judgement', 'Judgement'), ('none', 'No Publication')], max_length=12)),
                ('sources', models.JSONField()),
                ('cause', models.CharField(blank=True, choices=[('withheld', 'The calculated value was held by a check, and then withheld.'), ('needs-withheld', 'A value that it is calculated from was not published.'), ('suspended', 'Publication was suspended, for a market disruption.')], max_length=20, verbose_name='why it differs from the determination')),
                ('published_at', models.DateTimeField()),
                ('public_at', models.DateTimeField(help_text="Only where its family delays the public's values.", null=True)),
                ('late', models.BooleanField()),
                ('determination', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='publication', to='fixings.determination')),
                ('judgement', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='publications', to='fixings.judgement')),
                ('corrects', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='correction', to='fixings.publication')),
                ('entry', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='audit.logentry')),
            ],
            options={
                'indexes': [models.Index(fields=['benchmark', 'fixing_date', 'determination', 'public_at', 'published_at', 'id'], name='published_days'), models.Index(fields=['benchmark', 'tenor', 'fixing_date', 'value', 'public_at', 'id'], name='charted'), models.Index(fields=['fixing_date'], name='published_for_date'), models.Index(fields=['level', 'benchmark', 'fixing_date', 'revision'], name='published_at_level'), models.Index(condition=models.Q(('late', True)), fields=['benchmark', 'fixing_date', 'revision'], name='published_late')],
                'constraints': [models.UniqueConstraint(fields=('benchmark', 'fixing_date', 'tenor', 'revision'), name='published_once')],
            },
        ),
        migrations.CreateModel(
            name='Remark',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('determination', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='remarks', to='fixings.determination')),
                ('kind', models.CharField(choices=[('judgement', 'Expert judgement'), ('escalation', 'Escalation')], max_length=20)),
                ('text', models.TextField()),
                ('made_at', models.DateTimeField()),
            ],
            options={
                'ordering': ['pk'],
            },
        ),
        migrations.CreateModel(
            name='HoldProposal',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('by', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('at', models.DateTimeField()),
                ('reason', models.TextField()),
                ('salt', models.CharField(default=people.models.new_salt, max_length=32)),
                ('determination', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='proposals', to='fixings.determination')),
                ('action', models.CharField(choices=[('release', 'Release the calculated value'), ('withhold', 'Publish No Publication')], max_length=20)),
            ],
            options={
                'ordering': ['pk'],
            },
        ),
        migrations.CreateModel(
            name='HoldDecision',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('by', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('at', models.DateTimeField()),
                ('reason', models.TextField()),
                ('salt', models.CharField(default=people.models.new_salt, max_length=32)),
                ('proposal', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='decision', to='fixings.holdproposal')),
                ('approved', models.BooleanField()),
            ],
            options={
                'abstract': False,
            },
        ),
    ]
