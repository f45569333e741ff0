import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('fixings', '0001_initial'),
        ('governance', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Escalation',
            fields=[
                ('case_ptr', models.OneToOneField(auto_created=True, on_delete=django.db.models.deletion.CASCADE, parent_link=True, primary_key=True, serialize=False, to='governance.case')),
                ('fixing_date', models.DateField()),
                ('tenor', models.CharField(max_length=20)),
                ('value', models.CharField(max_length=60)),
                ('route', models.CharField(choices=[('routine', 'Routine, or of no material effect: it applies now, and is recorded'), ('advance', 'Non-routine and possibly material: it applies once it is approved'), ('urgent', 'Non-routine and possibly material, and it cannot wait: it applies now, and is reviewed')], max_length=10)),
                ('reason', models.TextField()),
                ('evidence', models.TextField()),
                ('statement', models.TextField(verbose_name='what the public is told')),
                ('urgency', models.TextField(blank=True, verbose_name='why it was not approved in advance')),
                ('applied', models.ForeignKey(help_text='While it stands.', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='fixings.judgement')),
                ('desk_kind', models.CharField(blank=True, max_length=10)),
                ('target', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='fixings.deskevent')),
                ('entered', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='case', to='fixings.deskevent')),
                ('needs_correction', models.BooleanField(default=False, verbose_name='it was set aside after its screen closed')),
            ],
            bases=('governance.case',),
        ),
    ]
