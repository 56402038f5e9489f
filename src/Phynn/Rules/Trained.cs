using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Rules;

/// <summary>What a rule must find gradients for.</summary>
internal sealed class Trained
{
    public Trained(Channels channels, Workspace workspace, bool mask, IEnumerable<Variable> variables)
    {
        Variables = [.. variables];
        List<Channel> drives = mask
            ? [.. channels.System.Inputs.Select(input => channels.Drive(input).As(Kind.DriveGradient))]
            : [];
        DriveGradient = mask ? workspace.Join(drives) : null;
        Gradients = [.. drives, .. Variables.Select(variable => channels.Value(variable).As(Kind.Gradient))];
    }

    /// <summary>The controls, then the parameters.</summary>
    public IReadOnlyList<Variable> Variables { get; }

    /// <summary>dL/d(m(t)·x), if the mask is trained.</summary>
    public LaneArray? DriveGradient { get; }

    /// <summary>Where all the gradients go.</summary>
    public IReadOnlyList<Channel> Gradients { get; }

    /// <summary>Where the gradient for a drive or a value goes, or null if it is not trained.</summary>
    public Access? GradientOf(Access read)
    {
        var gradient = read.Channel.Kind switch
        {
            Kind.Drive => read.Channel.As(Kind.DriveGradient),
            Kind.Value => read.Channel.As(Kind.Gradient),
            _ => null,
        };

        // A waveform has the same gradient on a finer grid.
        return gradient is not null && Gradients.Any(known => known.Identity == gradient.Identity)
            ? read with { Channel = gradient }
            : null;
    }
}
