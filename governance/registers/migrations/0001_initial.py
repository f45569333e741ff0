import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('governance', '0001_initial'),
        ('marketdata', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Declaration',
            fields=[
                ('case_ptr', models.OneToOneField(auto_created=True, on_delete=django.db.models.deletion.CASCADE, parent_link=True, primary_key=True, serialize=False, to='governance.case')),
                ('nature', models.TextField()),
                ('mitigation', models.TextField(blank=True)),
                ('reviewed_on', models.DateField(null=True)),
            ],
            bases=('governance.case',),
        ),
        migrations.CreateModel(
            name='Audit',
            fields=[
                ('case_ptr', models.OneToOneField(auto_created=True, on_delete=django.db.models.deletion.CASCADE, parent_link=True, primary_key=True, serialize=False, to='governance.case')),
                ('audit_kind', models.CharField(choices=[('internal', 'Internal'), ('external', 'External')], max_length=10)),
                ('auditor', models.CharField(max_length=200)),
                ('scope', models.TextField()),
                ('opinion', models.TextField(blank=True)),
                ('findings', models.JSONField(default=list, help_text="Each has a severity, a text, its actions' references, and any reason to accept it.")),
                ('format', models.PositiveSmallIntegerField(default=1, verbose_name='of the findings')),
            ],
            bases=('governance.case',),
        ),
        migrations.CreateModel(
            name='ThirdParty',
            fields=[
                ('case_ptr', models.OneToOneField(auto_created=True, on_delete=django.db.models.deletion.CASCADE, parent_link=True, primary_key=True, serialize=False, to='governance.case')),
                ('function', models.CharField(choices=[('calculation', 'Calculation agent'), ('dissemination', 'Dissemination agent'), ('source', 'Source of input'), ('other', 'Other provider')], max_length=20)),
                ('source', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='marketdata.source')),
                ('service', models.TextField()),
                ('contingency', models.TextField(verbose_name='what happens if it fails')),
                ('reviewed_on', models.DateField(null=True)),
                ('has_concerns', models.BooleanField(default=False, verbose_name='at its last review')),
            ],
            bases=('governance.case',),
        ),
        migrations.CreateModel(
            name='Policy',
            fields=[
                ('case_ptr', models.OneToOneField(auto_created=True, on_delete=django.db.models.deletion.CASCADE, parent_link=True, primary_key=True, serialize=False, to='governance.case')),
                ('is_public', models.BooleanField(default=False)),
                ('reviewed_on', models.DateField(null=True)),
            ],
            bases=('governance.case',),
        ),
        migrations.CreateModel(
            name='PolicyVersion',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('policy', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='versions', to='registers.policy')),
                ('number', models.PositiveIntegerField()),
                ('effective_from', models.DateField()),
                ('text', models.TextField()),
                ('summary', models.TextField(verbose_name='what changed')),
                ('approved_by', models.CharField(max_length=200)),
            ],
            options={
                'ordering': ['number'],
                'constraints': [models.UniqueConstraint(fields=('policy', 'number'), name='policy_version_once')],
            },
        ),
    ]
