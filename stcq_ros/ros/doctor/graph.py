"""Who publishes and who takes commands, as discovery reports it."""

from rclpy.duration import Infinite
from rclpy.node import Node
from rclpy.qos import LivelinessPolicy, QoSCompatibility, QoSProfile, qos_check_compatible

from ...analysis.doctor.observation import Endpoint, Graph
from ..io.twist import TWIST_TYPES, is_onlooker, kinds_of

# The agent's commands, spelt as discovery reports them: the check takes an infinite deadline for a deadline.
_OFFERED = QoSProfile(
    depth=1, deadline=Infinite, liveliness=LivelinessPolicy.AUTOMATIC, liveliness_lease_duration=Infinite
)


def read_graph(node: Node) -> Graph:
    """The graph as far as this node has discovered it."""
    graph = Graph()
    for topic, types in node.get_topic_names_and_types():
        ends = node.get_publishers_info_by_topic(topic)
        graph.publishers[topic] = [Endpoint(end.node_name, end.topic_type) for end in ends]
        if TWIST_TYPES.keys().isdisjoint(types):
            continue
        bases = [end for end in node.get_subscriptions_info_by_topic(topic) if end.node_name != "stcq_agent"]
        if kinds := kinds_of(bases):
            graph.bases[topic] = kinds
        for base in bases:
            verdict, reason = qos_check_compatible(_OFFERED, base.qos_profile)
            if verdict == QoSCompatibility.ERROR and not is_onlooker(base):
                graph.deaf.setdefault(topic, []).append((base.node_name, reason.strip(" ;")))
    return graph
