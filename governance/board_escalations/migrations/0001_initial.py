import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('governance', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='BoardEscalation',
            fields=[
                ('case_ptr', models.OneToOneField(auto_created=True, on_delete=django.db.models.deletion.CASCADE, parent_link=True, primary_key=True, serialize=False, to='governance.case')),
                ('body', models.ForeignKey(help_text='The body that raises it.', on_delete=django.db.models.deletion.PROTECT, related_name='+', to='governance.body')),
                ('matter', models.TextField()),
                ('sought', models.TextField(verbose_name='what the Board is asked to decide')),
                ('contested', models.ForeignKey(help_text='The rejection that the Board may override.', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='governance.motion')),
            ],
            bases=('governance.case',),
        ),
    ]
