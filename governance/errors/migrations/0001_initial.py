import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('governance', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='ErrorCase',
            fields=[
                ('case_ptr', models.OneToOneField(auto_created=True, on_delete=django.db.models.deletion.CASCADE, parent_link=True, primary_key=True, serialize=False, to='governance.case')),
                ('fixing_date', models.DateField()),
                ('description', models.TextField()),
                ('format', models.PositiveSmallIntegerField(default=1, verbose_name='of the amendments and the impact')),
                ('amendments', models.JSONField(default=list, help_text='Each has a kind, a file or an exclusion, and a reason.')),
                ('impact', models.JSONField(help_text='Rows of `Shift`. Empty until it is recalculated.', null=True)),
                ('basis', models.CharField(blank=True, max_length=64, verbose_name='digest of all that the impact rests on')),
                ('warnings', models.TextField(blank=True, verbose_name='what the checks would have held')),
                ('outcome', models.CharField(blank=True, choices=[('republish', 'Republish the values that change'), ('stand', 'Let the published values stand')], max_length=10)),
                ('grounds', models.TextField(blank=True, verbose_name='why that outcome, or why it is no error')),
                ('public_reason', models.TextField(blank=True)),
                ('policy_said', models.TextField(blank=True, verbose_name='what the policy said when the outcome was last put or approved')),
                ('departure', models.CharField(blank=True, max_length=300, verbose_name='who approved a departure from the policy')),
                ('root_cause', models.TextField(blank=True)),
            ],
            options={
                'verbose_name': 'error',
            },
            bases=('governance.case',),
        ),
    ]
