import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('governance', '0001_initial'),
        ('people', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='LegalHold',
            fields=[
                ('case_ptr', models.OneToOneField(auto_created=True, on_delete=django.db.models.deletion.CASCADE, parent_link=True, primary_key=True, serialize=False, to='governance.case')),
                ('scope', models.CharField(choices=[('everything', 'Everything'), ('family', 'A family'), ('benchmark', 'A benchmark and period'), ('person', 'A person'), ('case', 'A case')], max_length=12)),
                ('first', models.DateField(null=True)),
                ('last', models.DateField(null=True)),
                ('person', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('matter', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='governance.case')),
                ('reason', models.TextField(blank=True)),
                ('lift_asked_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('lifting', models.TextField(blank=True, verbose_name='what was said about lifting it')),
            ],
            bases=('governance.case',),
        ),
        migrations.CreateModel(
            name='Disposal',
            fields=[
                ('case_ptr', models.OneToOneField(auto_created=True, on_delete=django.db.models.deletion.CASCADE, parent_link=True, primary_key=True, serialize=False, to='governance.case')),
                ('format', models.PositiveSmallIntegerField(default=1)),
                ('years', models.PositiveSmallIntegerField()),
                ('files', models.JSONField(help_text='What would go: rows of place, description and last use.')),
                ('people', models.JSONField(help_text='Whose details would go: rows of account number and last use.')),
                ('kept', models.JSONField(help_text='What is as old, and stays: rows of description and why.')),
                ('left_over', models.PositiveIntegerField(default=0, verbose_name='files that were due, and did not fit')),
                ('proposed_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('spared', models.JSONField(default=list, help_text='The places that were needed again before their turn came.')),
            ],
            bases=('governance.case',),
        ),
        migrations.CreateModel(
            name='Certificate',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('format', models.PositiveSmallIntegerField(default=1)),
                ('disposal', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='certificate', to='retention.disposal')),
                ('at', models.DateTimeField()),
                ('notes', models.JSONField(help_text='The positions of the log entries whose words were erased.')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='DisposedFile',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('certificate', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='files', to='retention.certificate')),
                ('place', models.CharField(db_index=True, max_length=100)),
            ],
            options={
                'abstract': False,
            },
        ),
    ]
