using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Simulation;

namespace Phynn.Rules;

/// <summary>The loops by which a rule turns errors into gradients, along the recorded traces.</summary>
/// <param name="channels">The channels of the model that the rule believes.</param>
/// <param name="trained">What it must find gradients for.</param>
internal abstract class GradientPass(Channels channels, Trained trained)
{
    protected Channels Channels => channels;

    protected Trained Trained => trained;

    protected bool TrainsParameters => trained.Variables.Any(variable => channels.Value(variable).Steps == 0);

    public abstract List<Loop> Loops();

    protected IEnumerable<Input> Inputs(InputKind kind) => channels.System.Inputs.Where(input => input.Kind == kind);

    protected State StateOf(Input input) => channels.System.StateNamed(input.Name);

    /// <summary>dL/dr, apart from what flows through the state's own next step.</summary>
    protected Channel TraceGradient(State state) => channels.Trace(state).As(Kind.TraceGradient);

    /// <summary>The outputs at the end of a step, each weighted by the gradient for its sample.</summary>
    protected List<Seed> OutputSeeds() => [.. channels.System.Outputs.Select(output =>
        new Seed(channels.Sample(output), channels.Read(channels.SampleGradient(output), 1), output.Value.Shape.Size))];

    /// <summary>Passes the gradient for an input state's value on to the drive that set it.</summary>
    protected Loop ToDrive(int from, int to, InputKind kind, int shift, Func<State, Node> gradient) => Differentiate(
        from, to, [.. Inputs(kind)
            .Select(input => new Seed(channels.Clipped(input, shift), gradient(StateOf(input)), input.Shape.Size))]);

    /// <summary>A loop that adds the gradient of Σ weight·value to whatever is trained.</summary>
    /// <param name="from">Its first step.</param>
    /// <param name="to">The step after its last.</param>
    /// <param name="seeds">The values and their weights.</param>
    /// <param name="keeps">Which reads of traces pass their gradient on as well.</param>
    /// <param name="more">Any further stores.</param>
    protected Loop Differentiate(
        int from, int to, List<Seed> seeds, Func<Access, bool>? keeps = null,
        Func<Derivatives, IEnumerable<Store>>? more = null)
    {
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
                Kind.Trace when keeps?.Invoke(read) == true => read.As(Kind.TraceGradient),
                Kind.Weight when TrainsParameters => read.As(Kind.WeightGradient),
                _ => trained.GradientOf(read),
            };
            if (target is not null)
            {
                stores.Add(new Store(target, derivatives[leaf], Adds: true));
            }
        }

        var outerStores = new List<OuterStore>();
        foreach (var term in derivatives.OuterProducts)
        {
            if (trained.GradientOf((Access)term.Matrix.Symbol!) is { } target)
            {
                outerStores.Add(new OuterStore(target, term.Left, term.Right));
            }
        }

        return new Loop(from, to, [.. stores, .. more?.Invoke(derivatives) ?? []]) { OuterStores = outerStores };
    }
}
