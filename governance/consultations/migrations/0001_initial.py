import django.db.models.deletion
import people.models
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('governance', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Consultation',
            fields=[
                ('case_ptr', models.OneToOneField(auto_created=True, on_delete=django.db.models.deletion.CASCADE, parent_link=True, primary_key=True, serialize=False, to='governance.case')),
                ('summary', models.TextField(verbose_name='what is proposed')),
                ('elements', models.TextField(verbose_name='elements of the methodology affected')),
                ('questions', models.TextField(blank=True)),
                ('audience', models.TextField(blank=True, verbose_name='who is consulted')),
                ('recipients', models.JSONField(default=list, help_text='The addresses that are mailed.')),
                ('days', models.PositiveSmallIntegerField(default=28)),
                ('short_reason', models.TextField(blank=True, verbose_name='why it runs for under four weeks')),
                ('first_day', models.DateField(help_text='Empty until it is public.', null=True)),
                ('last_day', models.DateField(null=True)),
                ('received', models.PositiveIntegerField(default=0, help_text='How many responses it had when it closed.')),
                ('answers', models.JSONField(default=dict, help_text="By the response's number.")),
                ('withheld', models.JSONField(default=list, help_text='The numbers of responses that are unfit to publish.')),
                ('conclusion', models.TextField(blank=True, help_text='Or why it was withdrawn.')),
            ],
            bases=('governance.case',),
        ),
        migrations.CreateModel(
            name='Response',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('consultation', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='responses', to='consultations.consultation')),
                ('number', models.PositiveIntegerField()),
                ('respondent', models.CharField(max_length=200)),
                ('email', models.EmailField(blank=True, max_length=254)),
                ('comment', models.TextField()),
                ('confidential', models.BooleanField()),
                ('received_at', models.DateTimeField()),
                ('token', models.CharField(help_text='From the form that sent it.', max_length=40, null=True)),
                ('salt', models.CharField(default=people.models.new_salt, max_length=32)),
            ],
            options={
                'ordering': ['number'],
                'constraints': [models.UniqueConstraint(fields=('consultation', 'number'), name='response_numbered_once')],
            },
        ),
    ]
