using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Rules;

namespace Phynn;

/// <summary>Gathers what a rule finds for one batch. Gradients for anything that is not trained are ignored.</summary>
public sealed class Gradients
{
    private readonly PhysicalNetwork network;
    private readonly Trained trained;

    internal Gradients(PhysicalNetwork network, Trained trained)
    {
        this.network = network;
        this.trained = trained;
    }

    /// <summary>Adds to the gradient for one example's input waveform, from which that of the mask follows.</summary>
    /// <param name="name">One of <see cref="Waveforms.Inputs"/>.</param>
    /// <param name="example">Its place in the batch.</param>
    /// <param name="gradient">Laid out like <see cref="Waveforms.Input"/>.</param>
    public void AddInput(string name, int example, ReadOnlySpan<float> gradient)
    {
        var input = Waveforms.Find(network.Channels.System.Inputs, port => port.Name, name);
        network.Waveforms.Checked(example);
        Add(network.Channels.Drive(input), gradient, network.Channels.Scales.OfInput(input), example);
    }

    /// <summary>Adds to the gradient for a control.</summary>
    /// <param name="name">One of <see cref="Waveforms.Controls"/>.</param>
    /// <param name="gradient">Laid out like <see cref="Waveforms.Control"/>.</param>
    public void AddControl(string name, ReadOnlySpan<float> gradient) =>
        Add(network.Channels.System.Controls, name, gradient);

    /// <summary>Adds to the gradient for a parameter.</summary>
    /// <param name="name">One of <see cref="Waveforms.Parameters"/>.</param>
    /// <param name="gradient">Laid out like <see cref="Waveforms.Parameter"/>.</param>
    public void AddParameter(string name, ReadOnlySpan<float> gradient) =>
        Add(network.Channels.System.Parameters, name, gradient);

    internal void Clear()
    {
        foreach (var channel in trained.Gradients)
        {
            network.Workspace[channel].Array.Span.Clear();
        }
    }

    private void Add(IEnumerable<Variable> variables, string name, ReadOnlySpan<float> gradient) => Add(
        network.Channels.Value(Waveforms.Find(variables, variable => variable.Name, name)),
        gradient,
        network.Channels.Scales.OfVariable(name).Size);

    // A rule works in the user's units, and the sums are for what kernels hold.
    private void Add(Channel channel, ReadOnlySpan<float> gradient, double unit, int example = 0)
    {
        const int lanes = LaneArray.Lanes;
        var size = channel.Shape.Size;
        ArgumentOutOfRangeException.ThrowIfNotEqual(
            gradient.Length, Math.Max(1, channel.Steps) * size, nameof(gradient));
        if (trained.GradientOf(new Access(channel)) is not { } target)
        {
            return;
        }

        var sums = network.Workspace[target.Channel].Span(example / lanes);
        for (var i = 0; i < gradient.Length; i++)
        {
            var held = (i / size / channel.Hold * size) + (i % size);
            sums[channel.HasLanes ? (held * lanes) + (example % lanes) : held] += (float)(unit * gradient[i]);
        }
    }
}
