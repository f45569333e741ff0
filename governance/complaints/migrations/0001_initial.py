import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('governance', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Complaint',
            fields=[
                ('case_ptr', models.OneToOneField(auto_created=True, on_delete=django.db.models.deletion.CASCADE, parent_link=True, primary_key=True, serialize=False, to='governance.case')),
                ('name', models.CharField(blank=True, max_length=200)),
                ('organisation', models.CharField(blank=True, max_length=200)),
                ('email', models.EmailField(blank=True, max_length=254)),
                ('contact', models.TextField(blank=True, verbose_name='other ways to reach the complainant')),
                ('subject', models.CharField(blank=True, max_length=200)),
                ('text', models.TextField(blank=True)),
                ('received_by', models.CharField(blank=True, max_length=200, verbose_name='how it came')),
                ('upheld', models.CharField(blank=True, choices=[('yes', 'Upheld'), ('partly', 'Partly upheld'), ('no', 'Not upheld')], max_length=10)),
                ('findings', models.TextField(blank=True)),
                ('outcome', models.TextField(blank=True, verbose_name='what the complainant was told, or why nothing was')),
                ('ground', models.CharField(blank=True, choices=[('public-policy', 'Telling would go against the aims of public policy'), ('market-abuse', 'Telling would go against the rules on market abuse')], max_length=20)),
                ('hold', models.TextField(blank=True, verbose_name='the reason for a legal hold')),
            ],
            bases=('governance.case',),
        ),
    ]
