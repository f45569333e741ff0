import datetime
import django.db.models.deletion
import people.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('benchmarks', '0001_initial'),
        ('people', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Body',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('key', models.CharField(max_length=60, unique=True)),
                ('name', models.CharField(max_length=120, unique=True)),
                ('quorum', models.PositiveSmallIntegerField()),
                ('meeting_interval_days', models.PositiveSmallIntegerField()),
                ('independent', models.BooleanField(default=False, verbose_name='those who produce a benchmark have no vote on it')),
                ('delegated_by', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='governance.body')),
            ],
            options={
                'verbose_name_plural': 'bodies',
                'ordering': ['pk'],
            },
        ),
        migrations.CreateModel(
            name='FamilyPolicy',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('family', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='policy', to='benchmarks.family')),
                ('regime', models.CharField(blank=True, max_length=120, verbose_name='regulatory regime')),
                ('routes', models.JSONField(default=dict, help_text='For each purpose, the keys of the approving bodies, in order.')),
                ('republish_over_bp', models.CharField(default='1', max_length=20, verbose_name='republish an error of over (bp)')),
                ('republish_until', models.TimeField(default=datetime.time(15, 0), verbose_name='republish until, local time on the day')),
                ('judgement_review_days', models.PositiveSmallIntegerField(default=5, verbose_name='review urgent judgement within (days)')),
                ('sustained_after_days', models.PositiveSmallIntegerField(default=3, verbose_name='a disruption is sustained after (days)')),
            ],
        ),
        migrations.CreateModel(
            name='Case',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('reference', models.CharField(max_length=24, unique=True)),
                ('kind', models.CharField(max_length=30, verbose_name="the workflow's slug")),
                ('title', models.CharField(max_length=200)),
                ('state', models.CharField(max_length=30)),
                ('family', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='cases', to='benchmarks.family')),
                ('benchmark', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='cases', to='benchmarks.benchmark')),
                ('parent', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='children', to='governance.case')),
                ('opened_by', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('opened_at', models.DateTimeField()),
                ('closed_at', models.DateTimeField(blank=True, db_index=True, null=True)),
                ('assignee', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('due_on', models.DateField(blank=True, null=True, verbose_name='when the next step is due')),
                ('revision', models.PositiveIntegerField(default=0, help_text='Counts its changes, so that a stale page is noticed.')),
                ('token', models.CharField(help_text='From the form that opened it.', max_length=40, null=True, unique=True)),
                ('salt', models.CharField(default=people.models.new_salt, max_length=32)),
                ('authors', models.ManyToManyField(help_text='Those who shaped it, and so have no vote.', related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'indexes': [models.Index(fields=['kind', 'state'], name='governance__kind_16b6e7_idx')],
            },
        ),
        migrations.CreateModel(
            name='Mailed',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('user', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('item', models.CharField(max_length=64)),
                ('at', models.DateTimeField()),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('user', 'item'), name='mailed_once')],
            },
        ),
        migrations.CreateModel(
            name='Terms',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('body', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='terms', to='governance.body')),
                ('number', models.PositiveSmallIntegerField()),
                ('text', models.TextField()),
                ('adopted_on', models.DateField()),
            ],
            options={
                'ordering': ['-number'],
                'constraints': [models.UniqueConstraint(fields=('body', 'number'), name='terms_numbered_once')],
            },
        ),
        migrations.CreateModel(
            name='Membership',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('body', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='memberships', to='governance.body')),
                ('capacity', models.CharField(choices=[('chair', 'Chair'), ('member', 'Member'), ('secretary', 'Secretary')], max_length=20)),
                ('grant', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='membership', to='people.rolegrant')),
            ],
            options={
                'ordering': ['pk'],
            },
        ),
        migrations.CreateModel(
            name='RestrictedEvent',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('case', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='restricted_events', to='governance.case')),
                ('at', models.DateTimeField()),
                ('actor', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('label', models.CharField(max_length=120)),
                ('reason', models.TextField(blank=True)),
                ('is_read', models.BooleanField(default=False)),
            ],
            options={
                'ordering': ['pk'],
            },
        ),
        migrations.CreateModel(
            name='Attachment',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('case', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='attachments', to='governance.case')),
                ('token', models.CharField(default=people.models.new_salt, max_length=32, unique=True)),
                ('name', models.CharField(max_length=255)),
                ('size', models.PositiveIntegerField()),
                ('digest', models.CharField(max_length=64)),
                ('added_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('added_at', models.DateTimeField()),
            ],
            options={
                'ordering': ['pk'],
            },
        ),
        migrations.CreateModel(
            name='Motion',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('reference', models.CharField(max_length=24, unique=True)),
                ('case', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='motions', to='governance.case')),
                ('approval', models.CharField(max_length=30, verbose_name="which of the workflow's approvals it is")),
                ('body', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='motions', to='governance.body')),
                ('then', models.JSONField(help_text='The keys of the bodies that decide after this one.')),
                ('follows', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='followed_by', to='governance.motion')),
                ('question', models.CharField(max_length=300)),
                ('paper', models.JSONField(help_text='Pairs of heading and text.')),
                ('digest', models.CharField(max_length=64)),
                ('proposer', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('put_at', models.DateTimeField()),
                ('due_on', models.DateField()),
                ('meeting', models.ForeignKey(help_text='Empty for a written resolution.', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='agenda_motions', to='governance.case')),
                ('present', models.JSONField(help_text='Who attends, once the meeting is in session.', null=True)),
                ('outcome', models.CharField(blank=True, choices=[('carried', 'Approved'), ('rejected', 'Rejected'), ('void', 'Void')], max_length=10)),
                ('counted', models.JSONField(help_text='The quorum, the electorate and the votes that counted.', null=True)),
                ('decided_at', models.DateTimeField(null=True)),
            ],
            options={
                'verbose_name': 'decision',
                'ordering': ['pk'],
                'constraints': [models.UniqueConstraint(condition=models.Q(('outcome', '')), fields=('case',), name='one_open_motion')],
            },
        ),
        migrations.CreateModel(
            name='Conflict',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('case', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='conflicts', to='governance.case')),
                ('user', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('nature', models.TextField()),
                ('declared_at', models.DateTimeField()),
                ('salt', models.CharField(default=people.models.new_salt, max_length=32)),
            ],
            options={
                'ordering': ['pk'],
                'constraints': [models.UniqueConstraint(fields=('case', 'user'), name='conflict_declared_once')],
            },
        ),
        migrations.CreateModel(
            name='Referral',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('case', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='referrals', to='governance.case')),
                ('body', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='referrals', to='governance.body')),
                ('text', models.TextField()),
                ('made_at', models.DateTimeField()),
                ('meeting', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='agenda_referrals', to='governance.case')),
            ],
            options={
                'ordering': ['pk'],
            },
        ),
        migrations.CreateModel(
            name='Vote',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('motion', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='votes', to='governance.motion')),
                ('voter', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('choice', models.CharField(choices=[('for', 'For'), ('against', 'Against'), ('abstain', 'Abstain')], max_length=10)),
                ('reason', models.TextField()),
                ('digest', models.CharField(max_length=64)),
                ('at', models.DateTimeField()),
                ('salt', models.CharField(default=people.models.new_salt, max_length=32)),
            ],
            options={
                'ordering': ['pk'],
                'constraints': [models.UniqueConstraint(fields=('motion', 'voter'), name='one_vote_each')],
            },
        ),
    ]
