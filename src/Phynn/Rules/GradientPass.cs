using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Simulation;

namespace Phynn.Rules;

/// <summary>The loops by which a rule turns errors into gradients, along the recorded traces.</summary>
/// <param name="channels">The channels of the model that the rule believes.</param>
/// <param name="trained">What it must find gradients for.</param>
/// <param name="bySubsteps">Whether it follows each substep, or only the grid's steps.</param>
internal abstract class GradientPass(Channels channels, Trained trained, bool bySubsteps)
{
    /// <summary>The channels of the steps that it follows.</summary>
    protected Channels Channels { get; } = bySubsteps ? channels.Fine : channels;

    protected Trained Trained => trained;

    protected bool TrainsParameters => trained.Variables.Any(variable => channels.Value(variable).Steps == 0);

    public abstract List<Loop> Loops();

    protected IEnumerable<Input> Inputs(InputKind kind) => channels.System.Inputs.Where(input => input.Kind == kind);

    protected State StateOf(Input input) => channels.System.StateNamed(input.Name);

    /// <summary>dL/dr, apart from what flows through the state's own next step.</summary>
    protected Channel TraceGradient(State state) => Channels.Trace(state).As(Kind.TraceGradient);

    /// <summary>Passes the weights of the readout's samples on to what the outputs read.</summary>
    /// <param name="weights">The channel that holds those of an output.</param>
    /// <param name="takes">Which reads get their share.</param>
    protected Loop FromOutputs(Func<Output, Channel> weights, Func<Access, bool> takes) => Differentiate(
        channels.Setup.FirstSample - 1,
        channels.Grid.EndSteps,
        [.. channels.System.Outputs.Select(output =>
            new Seed(channels.Sample(output), channels.Read(weights(output), 1), output.Value.Shape.Size))],
        keeps: takes,
        trains: takes);

    /// <summary>Passes the gradient for an input state's value on to the drive that set it.</summary>
    protected Loop ToDrive(int from, int to, InputKind kind, int shift, Func<State, Node> gradient) => Differentiate(
        from, to, [.. Inputs(kind)
            .Select(input => new Seed(Channels.Played(input, shift), gradient(StateOf(input)), input.Shape.Size))]);

    /// <summary>A loop that adds the gradient of Σ weight·value to whatever is trained.</summary>
    /// <param name="from">Its first step.</param>
    /// <param name="to">The step after its last.</param>
    /// <param name="seeds">The values and their weights.</param>
    /// <param name="keeps">Which reads of traces pass their gradient on as well.</param>
    /// <param name="more">Any further stores.</param>
    /// <param name="trains">Which reads of what is trained get their gradient. Left out, all.</param>
    protected Loop Differentiate(
        int from, int to, List<Seed> seeds, Func<Access, bool>? keeps = null,
        Func<Derivatives, IEnumerable<Store>>? more = null, Func<Access, bool>? trains = null)
    {
        Access? GradientOf(Access read) => trains?.Invoke(read) == false ? null : trained.GradientOf(read);

        var derivatives = new Derivatives(seeds);
        var stores = new List<Store>();
        foreach (var leaf in Node.InOrder(seeds.Select(seed => seed.Value)))
        {
            if (leaf.Symbol is not Access read || derivatives[leaf].Is(0))
            {
                continue;
            }

            var target = read.Channel.Kind switch
            {
                Kind.Trace or Kind.PassingTrace when keeps?.Invoke(read) == true => Followed(read),
                Kind.Weight when TrainsParameters => read.As(Kind.WeightGradient),
                _ => GradientOf(read),
            };
            if (target is not null)
            {
                var held = read.Channel.Kind == Kind.Value ? channels.Scales.Held(leaf) : leaf;
                stores.Add(new Store(target, derivatives[held], Adds: true));
            }
        }

        var outerStores = new List<OuterStore>();
        foreach (var term in derivatives.OuterProducts)
        {
            if (GradientOf((Access)term.Matrix.Symbol!) is { } target)
            {
                outerStores.Add(new OuterStore(target, term.Left, term.Right));
            }
        }

        return new Loop(from, to, [.. stores, .. more?.Invoke(derivatives) ?? []]) { OuterStores = outerStores };
    }

    // The gradient for a read of a trace. An instant of the grid is one of the substeps' too.
    private Access Followed(Access read)
    {
        var rate = read.Channel.Kind == Channels.TraceKind ? 1 : channels.Setup.Substeps;
        return new Access(TraceGradient(channels.System.StateNamed(read.Name)), read.Shift * rate, rate);
    }
}
