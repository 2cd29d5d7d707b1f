"""Arguments, parameters and logs, as every ROS node has them."""

import json
import signal
import subprocess
from xml.etree import ElementTree

import pytest
from harness import LATCHED, binary
from rcl_interfaces.msg import Log, ParameterEvent, ParameterType
from rcl_interfaces.srv import (
    DescribeParameters,
    GetParameters,
    GetParameterTypes,
    ListParameters,
    SetParameters,
    SetParametersAtomically,
)
from rclpy.parameter import Parameter, parameter_value_to_python
from world import crossing


@pytest.fixture
def run(peer):
    scenario = peer.folder / "site.json"
    scenario.write_text(json.dumps(crossing("a", "b")))
    return lambda *args: peer.start("run", scenario, "--listen=none", *args)


def values(peer, names=None, node="/crest"):
    names = names or list(peer.call(ListParameters, f"{node}/list_parameters").result.names)
    answer = peer.call(GetParameters, f"{node}/get_parameters", names=names)
    return dict(zip(names, map(parameter_value_to_python, answer.values), strict=True))


def changes(**wanted):
    return [Parameter(name, value=value).to_parameter_msg() for name, value in wanted.items()]


def test_a_flag_beats_a_parameter_which_beats_the_config_file(peer, run):
    config, parameters = peer.folder / "config.yaml", peer.folder / "parameters.yaml"
    config.write_text("speed: 3\nseed: 3\nkept_jobs: 3\ntopics: {odom: '{robot}/pose', b: {path: /way}}")
    parameters.write_text("""
        /**/crest: {ros__parameters: {speed: 2, seed: 2, strategies: [str, ds], lift_time: 1.5}}
        /crest: {ros__parameters: {kept_jobs: 2}}
    """)
    run("--config", config, "--seed=1", "--ros-args", "-r", "__ns:=/hall", "--params-file", parameters)
    wanted = {"seed": 1, "speed": 2.0, "kept_jobs": 3, "strategies": "str,ds", "lift_time": "1.5s", "nothing": None}
    assert values(peer, list(wanted), "/hall/crest") == wanted
    peer.until(lambda: peer.node.count_subscribers("/hall/a/pose") and peer.node.count_publishers("/way"), "the topics")


def test_the_parameter_services(peer, run):
    run("--ros-args", "-p", "topics.a.odom:=/left")
    events = peer.collect(ParameterEvent, "/parameter_events")
    assert peer.call(ListParameters, "/crest/list_parameters", prefixes=["topics"]).result.names == ["topics.a.odom"]
    assert "topics.a.odom" not in peer.call(ListParameters, "/crest/list_parameters", depth=1).result.names
    types = peer.call(GetParameterTypes, "/crest/get_parameter_types", names=["use_sim_time", "speed"]).types
    assert list(types) == [ParameterType.PARAMETER_BOOL, ParameterType.PARAMETER_DOUBLE]
    speed, rate = peer.call(DescribeParameters, "/crest/describe_parameters", names=["speed", "display_rate"]).descriptors
    assert "m/s" in speed.description and speed.read_only and not rate.read_only

    both = changes(display_rate=2.0, speed=9.0)
    refusal = peer.call(SetParametersAtomically, "/crest/set_parameters_atomically", parameters=both).result
    assert not refusal.successful and "read-only" in refusal.reason
    assert values(peer, ["display_rate", "speed"]) == {"display_rate": 5.0, "speed": 1.0}
    results = peer.call(SetParameters, "/crest/set_parameters", parameters=both + changes(display_rate=0.0)).results
    assert [result.successful for result in results] == [True, False, False]
    assert values(peer, ["display_rate", "speed"]) == {"display_rate": 2.0, "speed": 1.0}
    peer.until(lambda: any(e.node == "/crest" and list(e.changed_parameters) == both[:1] for e in events), "the event")


def test_dumped_parameters_start_the_same_node(peer, run):
    first = run("--start-poses=a=1,2,3", "--speed=2.5", "--strategies=none")
    dumped = values(peer)
    assert peer.finish(first, signal.SIGTERM) == 0
    parameters = peer.folder / "dump.yaml"
    parameters.write_text(json.dumps({"/again": {"ros__parameters": dumped}}))
    run("--ros-args", "-r", "__node:=again", "--params-file", parameters)
    assert values(peer, node="/again") == dumped


def test_logs_reach_rosout(peer, run):
    logs = peer.collect(Log, "/rosout", LATCHED)
    run("--ros-args", "-p", "sped:=2")
    log = peer.until(lambda: [log for log in logs if "sped" in log.msg], "the warning")[0]
    assert (log.name, log.level) == ("crest", 30)


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["--ros-args", "-p", "speed:=-1"], "speed"),
        (["--ros-args", "-p", "crest:sped:=2"], "sped"),
        (["--ros-args", "--no-such"], "--no-such"),
        (["--ros-args", "--params-file", "absent.yaml"], "absent.yaml"),
        (["--topics=odom=/odom"], "would share the topic /odom"),
        (["--ros-args", "-r", "b/trajectory:=a/trajectory"], "would share the topic /a/trajectory"),
        (["--topics=a.odom=no good"], "no legal topic"),
    ],
)
def test_bad_arguments_are_refused(peer, run, args, words):
    node = run(*args)
    assert peer.finish(node) == 2
    assert words in node.output()


def test_the_binary_has_the_version_of_the_package():
    package = ElementTree.parse(binary().parents[2] / "share/crest/package.xml")
    assert package.findtext("version") in subprocess.check_output([binary(), "--version"], text=True)
