"""What holds for every codec, whatever happens to the bytes on their way."""

from itertools import pairwise

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from devices.codecs.codec import ENDLESS, FRAME_LIMIT
from devices.profile import load_profile, profile_names
from tests.devices.samples import SAMPLES, codec_for, values

every_sample = pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.profile)
quick = settings(max_examples=15)
numbers = st.integers(0, 9999)
# Bytes that frames are made of come much nearer to being one than bytes at large.
noises = st.binary(max_size=60) | st.lists(st.sampled_from(b"\x01\x02\x03\x83\r\n=+-. 019STGkg,"), max_size=60).map(
    bytes
)


def read(sample, data, codec=None):
    codec = codec or sample.codec()
    readings = codec.feed(data) + codec.finish()
    assert all(reading.unit == sample.unit for reading in readings if reading.status == "ok")
    return [reading.value for reading in readings if reading.status == "ok"]


def running(sample):
    """A codec that has heard its instrument for a moment."""
    codec = sample.codec()
    codec.feed(sample.frame(0) * 3)
    return codec


def test_the_samples_cover_every_wire_codec():
    codecs = {load_profile(name).codec for name in profile_names() if not load_profile(name).takes_messages}
    assert {load_profile(sample.profile).codec for sample in SAMPLES} == codecs


@every_sample
def test_every_frame_of_a_stream_gives_its_value(sample):
    sent = range(0, 10000, 7)
    assert read(sample, b"".join(map(sample.frame, sent)), running(sample)) == list(map(sample.means, sent))


@every_sample
@quick
@given(st.lists(numbers | noises, max_size=8), st.lists(st.integers(0, 200), max_size=8))
def test_any_chunking_gives_the_same_readings(sample, parts, cuts):
    data = b"".join(part if isinstance(part, bytes) else sample.frame(part) for part in parts)
    whole = sample.codec().feed(data)
    for edges in ([0, *sorted(cuts), len(data) + 200], range(len(data) + 1)):
        codec = sample.codec()
        assert [reading for a, b in pairwise(edges) for reading in codec.feed(data[a:b])] == whole


@every_sample
@quick
@given(noises, numbers)
def test_the_next_whole_frame_is_found_after_noise(sample, noise, n):
    codec = running(sample)
    codec.feed(noise)
    # A frame with no header of its own is lost with the noise that it touches.
    profile = codec.profile
    if profile.codec == "sdi12" or (profile.codec == "lines" and not profile.headed):
        codec.feed(sample.frame(n))
    assert read(sample, sample.frame(n), codec)[-1:] == [sample.means(n)]


@every_sample
@settings(max_examples=12)
@given(numbers, numbers)
@example(1234, 1111)
def test_a_lost_byte_never_gives_a_wrong_value(sample, n, after):
    frame = sample.frame(n)
    for lost in range(len(frame)):
        got = read(sample, frame[:lost] + frame[lost + 1 :] + sample.frame(after) * 2, running(sample))
        assert set(got) <= {sample.means(n), sample.means(after)}, (frame, lost)
        assert got[-1] == sample.means(after)


@every_sample
def test_a_run_of_frames_that_each_lose_a_byte_never_gives_a_wrong_value(sample):
    frame, codec = sample.frame(1234), running(sample)
    damaged = b"".join(frame[:lost] + frame[lost + 1 :] for lost in range(len(frame)))
    assert set(read(sample, damaged + frame * 4, codec)) == {sample.means(1234)}


@every_sample
@settings(max_examples=12)
@given(numbers, numbers)
def test_joining_in_mid_frame_never_gives_a_wrong_value(sample, n, after):
    frame = sample.frame(n)
    for cut in range(1, len(frame)):
        codec = sample.codec()
        codec.reset(backlog=frame[:cut])
        got = read(sample, frame[cut:] + sample.frame(after), codec)
        assert got == [sample.means(after)], (frame, cut)


@every_sample
def test_half_a_frame_is_not_joined_to_half_from_after_a_reconnection(sample):
    first, second = sample.frame(1111), sample.frame(9876)
    for cut in range(1, len(first) - 2):
        codec = running(sample)
        codec.feed(first[:cut])
        codec.reset()
        assert set(read(sample, second[cut:] + second, codec)) == {sample.means(9876)}


@every_sample
def test_endless_bytes_are_reported_and_not_kept(sample):
    codec = running(sample)
    readings = codec.feed(b"~" * (5 * FRAME_LIMIT))
    assert [reading.detail for reading in readings] == [ENDLESS] * 5
    assert sum(len(reading.raw) for reading in codec.finish()) < FRAME_LIMIT
    assert read(sample, sample.frame(42) * 2, codec)[-1] == sample.means(42)


@pytest.mark.parametrize("name", profile_names())
@settings(max_examples=15)
@given(st.lists(noises, max_size=6), st.booleans())
def test_noise_never_raises(name, chunks, polling):
    needs = {"modbus": {"register": 0}, "json": {"value_path": "a"}}.get(load_profile(name).codec, {})
    codec = codec_for(name, unit=load_profile(name).unit or "kg", **needs)
    for chunk in chunks:
        if polling and codec.can("request"):
            codec.begin()
        assert all((reading.value is None) == (reading.status != "ok") for reading in codec.feed(chunk))
    assert values(codec.finish()) == []
