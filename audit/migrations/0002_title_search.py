from django.db import migrations


def add_index(apps, editor):
    """Only PostgreSQL has trigrams, and only with its extension. Without them a search reads every title."""
    if editor.connection.vendor != "postgresql":
        return
    editor.execute(
        """DO $$ BEGIN
            CREATE EXTENSION IF NOT EXISTS pg_trgm;
            CREATE INDEX titles_by_trigram ON audit_lognote USING gin (UPPER(title) gin_trgm_ops);
        EXCEPTION WHEN insufficient_privilege OR undefined_file OR feature_not_supported OR undefined_object THEN
            RAISE WARNING 'Without pg_trgm, a search of the log reads every title';
        END $$"""
    )


def drop_index(apps, editor):
    editor.execute("DROP INDEX IF EXISTS titles_by_trigram")


class Migration(migrations.Migration):
    dependencies = [("audit", "0001_initial")]

    operations = [migrations.RunPython(add_index, drop_index)]
