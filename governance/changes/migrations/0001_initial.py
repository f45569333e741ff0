import django.db.models.deletion
import django.db.models.manager
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('backtests', '0001_initial'),
        ('benchmarks', '0001_initial'),
        ('governance', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Change',
            fields=[
                ('case_ptr', models.OneToOneField(auto_created=True, on_delete=django.db.models.deletion.CASCADE, parent_link=True, primary_key=True, serialize=False, to='governance.case')),
                ('version', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='change', to='benchmarks.methodologyversion')),
                ('base', models.ForeignKey(help_text='What it replaces.', on_delete=django.db.models.deletion.PROTECT, related_name='+', to='benchmarks.methodologyversion')),
                ('rationale', models.TextField()),
                ('emergency_reason', models.TextField(blank=True)),
                ('material', models.BooleanField(null=True)),
                ('materiality_reason', models.TextField(blank=True)),
                ('no_consultation_reason', models.TextField(blank=True)),
                ('direction', models.TextField(blank=True, verbose_name="the Oversight Committee's direction to consult")),
                ('consulted_in', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='governance.case')),
                ('consulted_digest', models.CharField(blank=True, max_length=64, verbose_name='digest of the draft that was consulted on')),
            ],
            bases=('governance.case',),
        ),
        migrations.CreateModel(
            name='Assessment',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('change', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='assessments', to='changes.change')),
                ('format', models.PositiveSmallIntegerField(default=1)),
                ('draft_digest', models.CharField(max_length=64)),
                ('first_day', models.DateField()),
                ('last_day', models.DateField()),
                ('rows', models.JSONField(help_text='Benchmark, date, tenor, value and level before and after, and difference in bp.')),
                ('findings', models.TextField()),
                ('made_at', models.DateTimeField()),
            ],
            options={
                'base_manager_name': 'without_rows',
            },
            managers=[
                ('objects', django.db.models.manager.Manager()),
                ('without_rows', django.db.models.manager.Manager()),
            ],
        ),
        migrations.CreateModel(
            name='AssessmentRequest',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('change', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='changes.change')),
                ('backtest', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='backtests.backtest')),
            ],
        ),
        migrations.AddField(
            model_name='change',
            name='assessment',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='changes.assessment'),
        ),
    ]
