"""The ledger of seals, and an index of materials that takes a name of any length."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "seals",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("kind", sa.Text, primary_key=True),
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("sha256", sa.String(64), nullable=False),
        sa.Column("late", sa.Boolean, nullable=False),
    )
    op.drop_index("ix_materials_name", "materials")
    op.create_index("ix_materials_name", "materials", ["name"], postgresql_using="hash")
