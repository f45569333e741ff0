from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
    ]

    operations = [
        migrations.CreateModel(
            name='Alert',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('code', models.CharField(max_length=40)),
                ('key', models.CharField(max_length=100, verbose_name='which trouble of its kind')),
                ('subject', models.TextField()),
                ('path', models.CharField(blank=True, max_length=200)),
                ('family_key', models.CharField(blank=True, help_text='Empty where it concerns every family.', max_length=60)),
                ('benchmark_key', models.CharField(blank=True, max_length=60)),
                ('opened_at', models.DateTimeField()),
                ('cleared_at', models.DateTimeField(db_index=True, null=True)),
                ('mailed', models.PositiveIntegerField(default=0, verbose_name='to how many people')),
            ],
            options={
                'ordering': ['-pk'],
                'constraints': [models.UniqueConstraint(condition=models.Q(('cleared_at', None)), fields=('code', 'key'), name='alert_open_once')],
            },
        ),
    ]
