from django.db import migrations, models


def count(apps, editor):
    apps.get_model("later", "Tally").objects.create(values=apps.get_model("fixings", "Publication").objects.count())


class Migration(migrations.Migration):
    dependencies = [("fixings", "0001_initial")]

    operations = [
        migrations.CreateModel("Tally", [("values", models.IntegerField(primary_key=True))]),
        migrations.RunPython(count),
    ]
