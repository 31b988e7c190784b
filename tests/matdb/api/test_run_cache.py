from matdb.common.parallel import each_of
from matdb.common.run_cache import once_a_run


def test_what_is_read_is_shared_within_a_run_and_never_beyond():
    readings = iter(range(1, 9))

    def job(_name):
        return once_a_run("table", lambda: next(readings))

    runs = [[each.outcome for each in each_of("Reading", job, ["a", "b"])] for _ in range(2)]
    assert runs == [[1, 1], [2, 2]]
    assert [job("a"), job("a")] == [3, 4]
