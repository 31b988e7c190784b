"""Materials, data sets with revisions, and fits with versions."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _key() -> sa.Column[int]:
    return sa.Column("id", sa.Integer, primary_key=True)


def _required(**kinds: Any) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name, kind in kinds.items()]


def _link(name: str, table: str, *, key: bool = False) -> sa.Column[int]:
    return sa.Column(
        name, sa.Integer, sa.ForeignKey(f"{table}.id"), nullable=False, primary_key=key
    )


def upgrade() -> None:
    digest = sa.String(64)
    described = (sa.Column("name", sa.Text), sa.Column("product_form", sa.Text))
    op.create_table("materials", _key(), *described, *_required(properties=sa.JSON))
    op.create_table(
        "source_files",
        sa.Column("sha256", digest, primary_key=True),
        *_required(content=sa.LargeBinary),
    )
    op.create_table(
        "batches",
        _key(),
        *_required(columns=sa.JSON, reading_options=sa.JSON, described_as=sa.Text, notes=sa.JSON),
        sa.Column("file_name", sa.Text),
        sa.Column("file_sha256", digest, sa.ForeignKey("source_files.sha256")),
    )
    op.create_table(
        "specimens",
        _link("batch_id", "batches", key=True),
        sa.Column("row_number", sa.Integer, primary_key=True),
        *_required(cells=sa.JSON),
    )
    for table in ("datasets", "fits"):
        op.create_table(table, _key(), *_required(name=sa.Text), sa.UniqueConstraint("name"))
    op.create_table(
        "revisions",
        _key(),
        _link("dataset_id", "datasets"),
        _link("material_id", "materials"),
        *_required(number=sa.Integer, kind=sa.Text, conditions=sa.JSON, row_count=sa.Integer),
        *_required(content_hash=digest, author=sa.Text, created_at=sa.Text, message=sa.Text),
        sa.UniqueConstraint("dataset_id", "number"),
    )
    op.create_table(
        "revision_batches",
        _link("revision_id", "revisions", key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        _link("batch_id", "batches"),
    )
    op.create_table(
        "fit_versions",
        _key(),
        _link("fit_id", "fits"),
        *_required(number=sa.Integer, summary=sa.JSON, document=sa.Text, document_hash=digest),
        *_required(author=sa.Text, created_at=sa.Text),
        sa.UniqueConstraint("fit_id", "number"),
    )
    op.create_table(
        "fit_inputs",
        _link("fit_version_id", "fit_versions", key=True),
        _link("revision_id", "revisions", key=True),
    )
