"""Run by Alembic, inside the transaction that `database` has already begun."""

from alembic import context

from matdb.store.schema import METADATA

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=METADATA,
    transactional_ddl=True,
    render_as_batch=True,
)
context.run_migrations()
