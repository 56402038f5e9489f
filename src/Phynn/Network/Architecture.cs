using Phynn.Data;
using Phynn.Simulation;

namespace Phynn.Network;

/// <summary>Everything about a network that training leaves as it is.</summary>
internal sealed record Architecture(Setup Setup, DataSchema Schema, Scaling Scaling)
{
    /// <summary>Whether the examples are rows in time, each of which the setup's frame plays.</summary>
    public bool IsStream => Schema.Stream is not null;

    /// <summary>The frames that a stream's device remembers.</summary>
    public int Memory { get; init; }

    /// <summary>The same stream with this washout and memory.</summary>
    public Architecture With(int washout, int memory) =>
        this with { Schema = Schema with { Stream = Schema.Stream! with { Washout = washout } }, Memory = memory };

    /// <summary>What a forecast adds to the readout's scores.</summary>
    public Shortcut? Shortcut { get; init; }
}
