from matdb.cli.main import run

run()
