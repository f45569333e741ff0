import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('benchmarks', '0001_initial'),
        ('governance', '0001_initial'),
        ('people', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Review',
            fields=[
                ('case_ptr', models.OneToOneField(auto_created=True, on_delete=django.db.models.deletion.CASCADE, parent_link=True, primary_key=True, serialize=False, to='governance.case')),
                ('subject', models.CharField(choices=[('methodology', 'Methodology'), ('statement', 'Benchmark statement')], max_length=20)),
                ('cause', models.TextField(verbose_name='why it is held')),
                ('period_from', models.DateField()),
                ('period_to', models.DateField(help_text='The day before the findings were recorded.', null=True)),
                ('assessed_at', models.DateTimeField(null=True, verbose_name='when the findings were recorded')),
                ('figures', models.JSONField(help_text='As they stood then, with their format.', null=True)),
                ('findings', models.TextField(blank=True)),
                ('outcome', models.CharField(blank=True, choices=[('no-change', 'No change'), ('change', 'A change is needed'), ('cessation', 'A cessation is to be considered')], max_length=20)),
                ('follow_up_owner', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('version', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='benchmarks.methodologyversion')),
            ],
            bases=('governance.case',),
        ),
    ]
