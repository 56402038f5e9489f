using System.Runtime.CompilerServices;
using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Network;
using Phynn.Numerics;

namespace Phynn.Rules;

/// <summary>
/// The controls that are only added to the equations. Their ∂F/∂u is a number α, so DFA's gradient for them is
/// α·B(t)ᵀ·Σe: one product with the batch's summed error, in which no single example takes part.
/// </summary>
internal sealed class AddedControls
{
    private const int Lanes = LaneArray.Lanes;

    private readonly Dictionary<Channel, List<Term>> terms = [];

    /// <param name="pass">DFA's loops.</param>
    /// <param name="isFixed">Whether a feedback channel is B(t)ᵀe throughout, with a B that never changes.</param>
    public AddedControls(List<Loop> pass, Func<Channel, bool> isFixed)
    {
        var stores = pass.Where(loop => !loop.IsEmpty).SelectMany(loop => loop.Stores.Select(store => (loop, store)))
            .Where(pair => pair.store.Target.Channel is { Kind: Kind.Gradient, Steps: > 0 });
        foreach (var control in stores.GroupBy(pair => pair.store.Target.Channel))
        {
            var found = control.Select(pair => TermsOf(pair.loop, pair.store, isFixed)).ToList();
            if (found.TrueForAll(some => some is not null))
            {
                terms[control.Key] = [.. found.SelectMany(some => some!)];
            }
        }

        Rest = pass.ConvertAll(loop => loop with
        {
            Stores = [.. loop.Stores.Where(store => !terms.ContainsKey(store.Target.Channel))],
        });
    }

    /// <summary>Where their gradients go.</summary>
    public IReadOnlyCollection<Channel> Gradients => terms.Keys;

    /// <summary>The feedback channels whose B they need.</summary>
    public IEnumerable<Channel> Costates => terms.Values.SelectMany(some => some).Select(term => term.Costate.Channel);

    /// <summary>The pass without them.</summary>
    public List<Loop> Rest { get; }

    /// <summary>What puts a batch's gradients into the first block's copies. The other copies stay zero.</summary>
    /// <param name="workspace">Where the gradients lie.</param>
    /// <param name="errors">The readout's.</param>
    /// <param name="signalOf">B for a feedback channel: [instant][element] × outputs.</param>
    public Action<Batch> Prepare(Workspace workspace, LaneArray errors, Func<Channel, float[]> signalOf)
    {
        (Location Gradient, float[] Matrix)[] controls = [.. terms.Select(control =>
            (workspace[control.Key], Combine(control.Key, control.Value, errors.Rows, signalOf)))];
        Array.ForEach(controls, control => control.Gradient.Array.Span.Clear());
        return [MethodImpl(Simd.Hot)] (batch) =>
        {
            foreach (var (location, matrix) in controls)
            {
                var gradient = location.Span();
                gradient.Clear();
                for (var output = 0; output < errors.Rows; output++)
                {
                    var sum = Total(errors, output, batch.Blocks);
                    LaneMath.AddScaled(matrix.AsSpan(output * gradient.Length), sum, gradient);
                }
            }
        };
    }

    [MethodImpl(Simd.Hot)]
    private static float Total(LaneArray errors, int output, int blocks)
    {
        var sum = 0f;
        for (var block = 0; block < blocks; block++)
        {
            foreach (var error in errors.Block(block).Slice(output * Lanes, Lanes))
            {
                sum += error;
            }
        }

        return sum;
    }

    // α·B, summed over the states and over the steps for which a value is held: [output][row][element].
    private static float[] Combine(Channel control, List<Term> terms, int outputs, Func<Channel, float[]> signalOf)
    {
        var matrix = new float[checked(outputs * control.Length)];
        foreach (var (loop, target, costate, factor) in terms)
        {
            var (signal, elements) = (signalOf(costate.Channel), costate.Channel.Shape.Size);
            for (var step = loop.From; step < loop.To; step++)
            {
                for (var i = 0; i < elements * outputs; i++)
                {
                    var place = (target.Row(step) * control.Shape.Size) + (i / outputs % control.Shape.Size);
                    matrix[(i % outputs * control.Length) + place] +=
                        (float)factor * signal[(costate.Row(step) * elements * outputs) + i];
                }
            }
        }

        return matrix;
    }

    // A store's value as a sum of numbers times costates, element by element. Null if it is anything else.
    private static List<Term>? TermsOf(Loop loop, Store store, Func<Channel, bool> isFixed)
    {
        var found = new List<Term>();
        var open = new Stack<(Node Node, double Factor, Shape Shape)>([(store.Value, 1, store.Target.Channel.Shape)]);
        while (open.TryPop(out var next))
        {
            var (node, factor, shape) = next;
            switch (node.Shape == shape ? node : null)
            {
                case { Symbol: Access { Channel.Kind: Kind.Feedback } costate } when isFixed(costate.Channel):
                    found.Add(new Term(loop, store.Target, costate, factor));
                    break;
                case { Op: Op.Add or Op.Subtract }:
                    open.Push((node[0], factor, shape));
                    open.Push((node[1], node.Op == Op.Add ? factor : -factor, shape));
                    break;
                case { Op: Op.Multiply, Arguments: [{ IsConstant: true }, _] or [_, { IsConstant: true }] }:
                    var (number, other) = node[0].IsConstant ? (node[0], node[1]) : (node[1], node[0]);
                    open.Push((other, factor * number.Value, shape));
                    break;
                case { Op: Op.Negate }:
                    open.Push((node[0], -factor, shape));
                    break;
                case { Op: Op.Sum }:
                    open.Push((node[0], factor, node[0].Shape));
                    break;
                default:
                    return null;
            }
        }

        return found;
    }

    private sealed record Term(Loop Loop, Access Target, Access Costate, double Factor);
}
