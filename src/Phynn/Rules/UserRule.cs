using Phynn.Network;
using Phynn.Simulation;

namespace Phynn.Rules;

/// <summary>Runs an <see cref="ILearningRule"/>.</summary>
internal sealed class UserRule(ILearningRule rule, PhysicalNetwork network, Trained trained) : Rule
{
    private readonly Gradients gradients = new(network, trained);
    private readonly float[] errors = new float[network.Workspace.Capacity * network.Readout.Errors.Rows];
    private Traces? traces;

    public override IReadOnlyList<string> States => rule.Signals;

    public override string? Objection(Recording recording) =>
        rule.Signals.Except(recording.Signals).FirstOrDefault() is { } hidden
            ? $"The rule reads '{hidden}', which the device does not record. Record it, or use another rule."
            : null;

    public override void Attach(IDevice device, Connection connection) => traces = connection.Traces;

    public override void Update(int examples)
    {
        var outputs = network.Readout.Errors.Rows;
        for (var example = 0; example < examples; example++)
        {
            network.Readout.Errors.Read(example, 0, errors.AsSpan(example * outputs, outputs));
        }

        gradients.Clear();
        rule.Update(network.Waveforms, traces!, errors.AsSpan(0, examples * outputs), gradients);
    }
}
