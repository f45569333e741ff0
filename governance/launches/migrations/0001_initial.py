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
            name='Launch',
            fields=[
                ('case_ptr', models.OneToOneField(auto_created=True, on_delete=django.db.models.deletion.CASCADE, parent_link=True, primary_key=True, serialize=False, to='governance.case')),
                ('new_family_key', models.CharField(blank=True, max_length=60)),
                ('new_family_name', models.CharField(blank=True, max_length=120)),
                ('key', models.CharField(max_length=60)),
                ('currency', models.CharField(blank=True, max_length=3)),
                ('economic_reality', models.TextField()),
                ('method', models.TextField(verbose_name="the methodology's text")),
                ('rationale', models.TextField(verbose_name='who needs it, and whether the input suffices')),
                ('first_day', models.DateField()),
                ('engine', models.CharField(max_length=30)),
                ('format', models.PositiveSmallIntegerField(default=1)),
                ('rules', models.JSONField(help_text='As a version stores them. Empty until the parameters are set.', null=True)),
                ('version', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='benchmarks.methodologyversion')),
            ],
            bases=('governance.case',),
        ),
    ]
