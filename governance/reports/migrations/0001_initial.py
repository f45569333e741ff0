import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('governance', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Report',
            fields=[
                ('case_ptr', models.OneToOneField(auto_created=True, on_delete=django.db.models.deletion.CASCADE, parent_link=True, primary_key=True, serialize=False, to='governance.case')),
                ('concern', models.CharField(choices=[('suspicious', 'Suspicious activity, such as manipulation of a benchmark or its input'), ('internal', 'A breach of a rule or policy, or other misconduct')], max_length=20)),
                ('subject', models.CharField(max_length=200)),
                ('text', models.TextField()),
                ('about', models.JSONField(default=list, help_text='The ids of the accounts that may never read it.')),
                ('flag', models.CharField(max_length=64, null=True, unique=True, verbose_name='digest of the key of the flag that raised it')),
                ('findings', models.TextField(blank=True)),
                ('authority', models.CharField(blank=True, max_length=200)),
                ('reported_on', models.DateField(null=True)),
                ('authority_reference', models.CharField(blank=True, max_length=200)),
            ],
            bases=('governance.case',),
        ),
    ]
