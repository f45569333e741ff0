import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('benchmarks', '0001_initial'),
        ('people', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Backtest',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('format', models.PositiveSmallIntegerField(default=1)),
                ('benchmark', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='benchmarks.benchmark')),
                ('title', models.CharField(max_length=300)),
                ('asked', models.JSONField(help_text='The question.')),
                ('given', models.JSONField(help_text="Its files' folder, their names and digests, and their options.")),
                ('requested_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('requested_at', models.DateTimeField()),
                ('stage', models.CharField(choices=[('waiting', 'Waiting'), ('running', 'Running'), ('finished', 'Finished'), ('failed', 'Failed'), ('cancelled', 'Cancelled')], db_index=True, default='waiting', max_length=12)),
                ('sent_at', models.DateTimeField(null=True, verbose_name='when a worker was last asked')),
                ('doing', models.CharField(blank=True, max_length=200)),
                ('done', models.BigIntegerField(default=0)),
                ('total', models.BigIntegerField(default=0)),
                ('ended_at', models.DateTimeField(null=True)),
                ('cause', models.TextField(blank=True, verbose_name='why it failed')),
                ('document', models.JSONField(null=True)),
                ('table', models.JSONField(help_text='Headings, rows and remarks.', null=True)),
            ],
        ),
        migrations.CreateModel(
            name='Step',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('backtest', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='steps', to='backtests.backtest')),
                ('kind', models.CharField(choices=[('plan', 'Plan'), ('part', 'Part'), ('finish', 'Finish')], max_length=10)),
                ('work', models.TextField(blank=True)),
                ('outcome', models.TextField(null=True)),
                ('alive_at', models.DateTimeField(null=True)),
                ('attempts', models.PositiveSmallIntegerField(default=0)),
            ],
        ),
    ]
