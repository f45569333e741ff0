import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('governance', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Disruption',
            fields=[
                ('case_ptr', models.OneToOneField(auto_created=True, on_delete=django.db.models.deletion.CASCADE, parent_link=True, primary_key=True, serialize=False, to='governance.case')),
                ('benchmark_keys', models.JSONField(help_text='Those affected, without what is calculated from them.')),
                ('description', models.TextField()),
                ('suspended_keys', models.JSONField(default=list, help_text='Those that it has suspended and not yet resumed.')),
                ('plan', models.TextField(blank=True)),
            ],
            bases=('governance.case',),
        ),
    ]
