using Phynn.Simulation;

namespace Phynn.Learning;

/// <summary>Runs an <see cref="ILearningRule"/>.</summary>
internal sealed class UserRule(ILearningRule rule, Apparatus apparatus, Trained trained) : Rule
{
    private readonly Gradients gradients = new(apparatus, trained);
    private readonly float[] errors = new float[apparatus.Workspace.Capacity * apparatus.Readout.Errors.Rows];
    private Traces? traces;

    public override IReadOnlyList<string> States => rule.Signals;

    public override string? Objection(Recording recording) =>
        rule.Signals.Except(recording.Signals).FirstOrDefault() is { } hidden
            ? $"The rule reads '{hidden}', which the device does not record. Record it, or use another rule."
            : null;

    public override void Attach(IDevice device, Connection connection) => traces = connection.Traces;

    public override void Update(int examples)
    {
        var outputs = apparatus.Readout.Errors.Rows;
        for (var example = 0; example < examples; example++)
        {
            apparatus.Readout.Errors.Read(example, 0, errors.AsSpan(example * outputs, outputs));
        }

        gradients.Clear();
        rule.Update(apparatus.Waveforms, traces!, errors.AsSpan(0, examples * outputs), gradients);
    }
}
