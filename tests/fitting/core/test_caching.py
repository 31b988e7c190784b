from concurrent.futures import ThreadPoolExecutor

from fitting.core.caching import BoundedCache


def test_the_value_unused_for_longest_goes_first():
    cache, made = BoundedCache(2), []
    for key in "abacab":
        cache.get(key, lambda key=key: made.append(key))
    assert made == list("abcb")


def test_a_value_heavier_than_the_capacity_is_kept_alone():
    cache = BoundedCache(3, len)
    cache.get(1, lambda: "ab")
    cache.get(2, lambda: "abcde")
    assert cache.get(2, str) == "abcde"
    assert cache.held == 5


def test_threads_get_their_own_values_and_keep_within_the_capacity():
    cache, keys = BoundedCache(5), [number % 13 for number in range(1000)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda key: cache.get(key, lambda: key), keys)) == keys
    assert cache.held == 5
