import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('governance', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Meeting',
            fields=[
                ('case_ptr', models.OneToOneField(auto_created=True, on_delete=django.db.models.deletion.CASCADE, parent_link=True, primary_key=True, serialize=False, to='governance.case')),
                ('body', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='meetings', to='governance.body')),
                ('starts_at', models.DateTimeField()),
                ('place', models.CharField(max_length=200)),
                ('business', models.TextField(blank=True, verbose_name='other business')),
                ('held_on', models.DateField(null=True)),
                ('present', models.JSONField(default=list, help_text='The ids of the members who attend.')),
                ('guests', models.TextField(blank=True)),
                ('format', models.PositiveSmallIntegerField(default=1)),
                ('proceedings', models.JSONField(default=list, help_text='Pairs of heading and text, fixed when the session ends.')),
                ('minutes', models.TextField(blank=True, verbose_name='the account of the discussion')),
                ('actions_raised', models.TextField(blank=True, help_text='As they stood when the minutes were put.')),
                ('cancelled_because', models.TextField(blank=True)),
            ],
            bases=('governance.case',),
        ),
    ]
