using System.Runtime.CompilerServices;
using Phynn.Equations;
using Phynn.Kernels;

namespace Phynn.Simulation.Probing;

/// <summary>
/// How kernels hold each quantity of a device. They go by name, so that the rule's belief and the system of testing
/// share them, as they share the device's traces.
/// </summary>
/// <param name="signals">Of states and outputs.</param>
/// <param name="inputs">Of the drives m(t)·x, which have no offset.</param>
/// <param name="variables">Of controls and parameters.</param>
internal sealed class Scales(
    IReadOnlyDictionary<string, Scale> signals,
    IReadOnlyDictionary<string, Scale> inputs,
    IReadOnlyDictionary<string, Scale> variables)
{
    private static readonly Dictionary<string, Scale> Empty = [];

    private readonly ConditionalWeakTable<DynamicalSystem, DynamicalSystem> folded = [];
    private readonly ConditionalWeakTable<IReadOnlyList<double>, double[]> rests = [];

    // A factor that is read from memory stays where it is put. A constant would be gathered with those of a product,
    // and leave a power of the value in the user's units to float32.
    private readonly Dictionary<string, Channel> reciprocals = variables.ToDictionary(
        variable => variable.Key,
        variable => new Channel(Kind.Constant, $"unit of {variable.Key}", Shape.Scalar)
        {
            Numbers = [1 / variable.Value.Size],
        });

    /// <summary>For a system that suits float32 as it is written. Its graph is left alone.</summary>
    public static Scales None { get; } = new(Empty, Empty, Empty);

    /// <summary>Of a state, or of an output by the name of its trace.</summary>
    public Scale OfSignal(string name) => signals.GetValueOrDefault(name, Scale.One);

    public Scale OfState(State state) => OfSignal(state.Name);

    public Scale OfOutput(Output output) => OfSignal(output.State ?? output.Name);

    /// <summary>What an input's Drive channel is in units of.</summary>
    public double OfInput(Input input) => inputs.GetValueOrDefault(input.Name, Scale.One).Size;

    /// <summary>
    /// A control or a parameter stays in the user's units in memory, and is converted where it is read. Its Gradient
    /// channel is for the converted value.
    /// </summary>
    public Scale OfVariable(string name) => variables.GetValueOrDefault(name, Scale.One);

    /// <summary>A read of a control's or a parameter's Value channel, as kernels hold it.</summary>
    public Node Held(Node read)
    {
        var (name, graph) = (read.Symbol!.Name, read.Graph);
        return OfVariable(name) is var scale && scale == Scale.One
            ? read
            : (read - (float)scale.Offset) * graph.Leaf(new Access(reciprocals[name]), Shape.Scalar);
    }

    /// <summary>
    /// A state's rest as kernels hold it. States that share one list, and so one channel, go on doing so.
    /// </summary>
    public IReadOnlyList<double> RestOf(State state) =>
        this == None ? state.Rest : rests.GetValue(state.Rest, rest => [.. rest.Select(OfState(state).ToKernel)]);

    /// <summary>The same equations for the quantities as kernels hold them.</summary>
    public DynamicalSystem Fold(DynamicalSystem system, TimeGrid grid) =>
        this == None ? system : folded.GetValue(system, _ => Rescaling.Of(system, this, grid));
}
