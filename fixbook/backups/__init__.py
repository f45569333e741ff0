"""The database, stored files and keys as one file. docs/backups.md describes its format."""
