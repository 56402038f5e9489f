using Phynn.Data;
using Phynn.Simulation;

namespace Phynn.Network;

/// <summary>Everything about a network that training leaves as it is.</summary>
internal sealed record Architecture(Setup Setup, DataSchema Schema, Scaling Scaling)
{
    /// <summary>What a forecast adds to the readout's scores.</summary>
    public Shortcut? Shortcut { get; init; }
}
