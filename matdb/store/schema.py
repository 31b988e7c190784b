"""The tables as they stand. Any change here needs a migration, and a new HEAD.

Only `retired` and the search index, `facets`, are ever updated. A data set is a series of
revisions; a revision lists batches; a batch is one imported table, with its own columns and units
and the file that it came from. `materials` holds what each revision says of its material, and
`material_entries` the catalogue from which that may have been taken. `seals` has a hash of every
record: a new column must be covered by one, without changing the seals that are stored.
"""

import sqlalchemy as sa

FORMATS = ("0001", "0002", "0003")
HEAD = FORMATS[-1]

SIGNATURE = ("author", "created_at", "message")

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
    # PostgreSQL's usual index refuses an entry of more than 2,700 bytes.
    sa.Index("ix_materials_name", "name", postgresql_using="hash"),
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
    sa.Column("runout_at", sa.Double),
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
    sa.Column("retired", sa.Boolean, nullable=False, server_default=sa.false()),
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
    sa.Column("action", sa.Text, nullable=False, server_default="imported"),
    sa.Column("excluded", sa.JSON, nullable=False, server_default="[]"),
    # A hash of what the content hash leaves out. Revisions of format 0001 have none.
    sa.Column("seal", sa.String(64)),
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
    sa.Column("retired", sa.Boolean, nullable=False, server_default=sa.false()),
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
    sa.Column("action", sa.Text, nullable=False, server_default="saved"),
    sa.Column("message", sa.Text, nullable=False, server_default=""),
    sa.UniqueConstraint("fit_id", "number"),
)
fit_inputs = sa.Table(
    "fit_inputs",
    METADATA,
    sa.Column("fit_version_id", sa.ForeignKey("fit_versions.id"), primary_key=True),
    sa.Column("revision_id", sa.ForeignKey("revisions.id"), primary_key=True),
)
fit_files = sa.Table(
    "fit_files",
    METADATA,
    sa.Column("fit_version_id", sa.ForeignKey("fit_versions.id"), primary_key=True),
    sa.Column("file_name", sa.Text),
    sa.Column("file_sha256", sa.ForeignKey("source_files.sha256"), nullable=False),
)


def _signed() -> list[sa.Column[str]]:
    return [sa.Column(name, sa.Text, nullable=False) for name in SIGNATURE]


releases = sa.Table(
    "releases",
    METADATA,
    sa.Column("fit_version_id", sa.ForeignKey("fit_versions.id"), primary_key=True),
    sa.Column("allowables", sa.JSON, nullable=False),
    *_signed(),
)
retirements = sa.Table(
    "retirements",
    METADATA,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("name", sa.Text, nullable=False, index=True),
    # The revision or version that was the latest at the time.
    sa.Column("number", sa.Integer, nullable=False),
    sa.Column("action", sa.Text, nullable=False),
    *_signed(),
)
material_entries = sa.Table(
    "material_entries",
    METADATA,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("definition", sa.JSON, nullable=False),
    *_signed(),
)
seals = sa.Table(
    "seals",
    METADATA,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("kind", sa.Text, primary_key=True),
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("sha256", sa.String(64), nullable=False),
    # Made at a migration or restore, and not when the record was written.
    sa.Column("late", sa.Boolean, nullable=False),
)
facets = sa.Table(
    "facets",
    METADATA,
    sa.Column("name", sa.Text, nullable=False, index=True),
    sa.Column("field", sa.Text, nullable=False),
    sa.Column("text", sa.Text, nullable=False),
    sa.Column("number", sa.Double),
    sa.Index("ix_facets_text", "field", "text", "name"),
    sa.Index("ix_facets_number", "field", "number"),
)
