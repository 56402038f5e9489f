using Phynn.Kernels;
using Phynn.Network;

namespace Phynn.Rules;

internal enum Method
{
    Dfa,
    Adjoint,
    Elm,
}

/// <summary>Turns a batch's traces and errors into gradients for the drive, the controls and the parameters.</summary>
internal abstract class Rule
{
    /// <summary>For a network in which only the readout learns.</summary>
    public static Rule None { get; } = new NoRule();

    /// <summary>The states whose traces it reads.</summary>
    public abstract IReadOnlyList<string> States { get; }

    /// <summary>The loops that it takes each block through, if it has such and its model is the device.</summary>
    public virtual IReadOnlyList<Loop> Pass => [];

    /// <summary>Why it cannot work from what a device records, or null if it can.</summary>
    public abstract string? Objection(Recording recording);

    /// <summary>The stage that finds the gradients from this device's traces.</summary>
    public Stage Differentiate(IDevice device) =>
        Objection(device.Recording) is { } objection ? throw new InputException(objection) : Prepare(device);

    /// <summary>Called on a stream before the stage, while no block runs.</summary>
    public virtual void BeginBatch()
    {
    }

    protected abstract Stage Prepare(IDevice device);

    private sealed class NoRule : Rule
    {
        public override IReadOnlyList<string> States => [];

        public override string? Objection(Recording recording) => null;

        protected override Stage Prepare(IDevice device) => Stage.Nothing;
    }
}
