using Phynn.Data;
using Phynn.Simulation;

namespace Phynn.Network;

/// <summary>Everything about a network that training leaves as it is.</summary>
internal sealed record Architecture(Setup Setup, DataSchema Schema, Scaling Scaling);
