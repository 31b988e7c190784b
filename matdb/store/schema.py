"""The tables as they stand. Any change here needs a migration, and a new HEAD.

Nothing is updated in place. A data set is a series of revisions; a revision lists batches; a batch
is one imported table, with its own columns and units and the file that it came from.
"""

import sqlalchemy as sa

HEAD = "0001"

METADATA = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
        "ix": "ix_%(table_name)s_%(column_0_name)s",
    }
)

materials = sa.Table(
    "materials",
    METADATA,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("name", sa.Text),
    sa.Column("product_form", sa.Text),
    sa.Column("properties", sa.JSON, nullable=False),
)
source_files = sa.Table(
    "source_files",
    METADATA,
    sa.Column("sha256", sa.String(64), primary_key=True),
    sa.Column("content", sa.LargeBinary, nullable=False),
)
batches = sa.Table(
    "batches",
    METADATA,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("columns", sa.JSON, nullable=False),
    sa.Column("file_name", sa.Text),
    sa.Column("file_sha256", sa.ForeignKey("source_files.sha256")),
    sa.Column("reading_options", sa.JSON, nullable=False),
    sa.Column("described_as", sa.Text, nullable=False),
    sa.Column("notes", sa.JSON, nullable=False),
)
specimens = sa.Table(
    "specimens",
    METADATA,
    sa.Column("batch_id", sa.ForeignKey("batches.id"), primary_key=True),
    sa.Column("row_number", sa.Integer, primary_key=True),
    sa.Column("cells", sa.JSON, nullable=False),
)
datasets = sa.Table(
    "datasets",
    METADATA,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("name", sa.Text, nullable=False, unique=True),
)
revisions = sa.Table(
    "revisions",
    METADATA,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("dataset_id", sa.ForeignKey("datasets.id"), nullable=False),
    sa.Column("number", sa.Integer, nullable=False),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("material_id", sa.ForeignKey("materials.id"), nullable=False),
    sa.Column("conditions", sa.JSON, nullable=False),
    sa.Column("row_count", sa.Integer, nullable=False),
    sa.Column("content_hash", sa.String(64), nullable=False),
    sa.Column("author", sa.Text, nullable=False),
    sa.Column("created_at", sa.Text, nullable=False),
    sa.Column("message", sa.Text, nullable=False),
    sa.UniqueConstraint("dataset_id", "number"),
)
revision_batches = sa.Table(
    "revision_batches",
    METADATA,
    sa.Column("revision_id", sa.ForeignKey("revisions.id"), primary_key=True),
    sa.Column("position", sa.Integer, primary_key=True),
    sa.Column("batch_id", sa.ForeignKey("batches.id"), nullable=False),
)
fits = sa.Table(
    "fits",
    METADATA,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("name", sa.Text, nullable=False, unique=True),
)
fit_versions = sa.Table(
    "fit_versions",
    METADATA,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("fit_id", sa.ForeignKey("fits.id"), nullable=False),
    sa.Column("number", sa.Integer, nullable=False),
    sa.Column("summary", sa.JSON, nullable=False),
    sa.Column("document", sa.Text, nullable=False),
    sa.Column("document_hash", sa.String(64), nullable=False),
    sa.Column("author", sa.Text, nullable=False),
    sa.Column("created_at", sa.Text, nullable=False),
    sa.UniqueConstraint("fit_id", "number"),
)
fit_inputs = sa.Table(
    "fit_inputs",
    METADATA,
    sa.Column("fit_version_id", sa.ForeignKey("fit_versions.id"), primary_key=True),
    sa.Column("revision_id", sa.ForeignKey("revisions.id"), primary_key=True),
)
