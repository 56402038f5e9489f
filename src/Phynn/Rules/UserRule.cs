using Phynn.Network;

namespace Phynn.Rules;

/// <summary>A program's own <see cref="ILearningRule"/>, which takes the whole batch in plain arrays.</summary>
internal sealed class UserRule(ILearningRule rule, PhysicalNetwork network, Trained trained) : Rule
{
    public override IReadOnlyList<string> States => rule.Signals;

    public override string? Objection(Recording recording) =>
        rule.Signals.Except(recording.Signals).FirstOrDefault() is { } hidden
            ? $"The rule reads '{hidden}', which the device does not record. Record it, or use another rule."
            : null;

    protected override Stage Prepare(IDevice device)
    {
        var (traces, gradients) = (network.Traces(device), new Gradients(network, trained));
        var outputs = network.Readout.Errors.Rows;
        var errors = new float[network.Workspace.Capacity * outputs];
        return new BatchStage(batch =>
        {
            for (var example = 0; example < batch.Count; example++)
            {
                network.Readout.Errors.Read(example, 0, errors.AsSpan(example * outputs, outputs));
            }

            gradients.Clear();
            rule.Update(network.Waveforms, traces, errors.AsSpan(0, batch.Count * outputs), gradients);
        });
    }
}
