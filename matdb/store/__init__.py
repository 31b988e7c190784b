"""The materials store: SQLAlchemy Core under Alembic."""
