import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('benchmarks', '0001_initial'),
        ('governance', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Cessation',
            fields=[
                ('case_ptr', models.OneToOneField(auto_created=True, on_delete=django.db.models.deletion.CASCADE, parent_link=True, primary_key=True, serialize=False, to='governance.case')),
                ('why', models.TextField()),
                ('last_day', models.DateField(verbose_name='last publication day')),
                ('alternative', models.TextField(verbose_name='what users can turn to, or why there is nothing')),
                ('successor', models.ForeignKey(help_text='A transition.', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='benchmarks.benchmark')),
                ('with_dependants', models.BooleanField(default=False, verbose_name='those calculated from it cease too')),
                ('dependants', models.JSONField(default=list, help_text='The keys of those that cease with it, as they were put.')),
                ('consulted_in', models.ForeignKey(help_text='Once concluded.', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='governance.case')),
                ('no_consultation_reason', models.TextField(blank=True)),
                ('proposed_last_day', models.DateField(null=True, verbose_name='the day to which it is asked to move')),
                ('move_reason', models.TextField(blank=True)),
            ],
            bases=('governance.case',),
        ),
    ]
