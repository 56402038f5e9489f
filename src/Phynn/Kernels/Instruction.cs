using System.Runtime.CompilerServices;
using Phynn.Equations;
using Phynn.Numerics;

namespace Phynn.Kernels;

/// <summary>One operation on float64 registers, in which each node has a place for each of its elements.</summary>
internal readonly unsafe struct Instruction
{
    private readonly Node node;
    private readonly Op op;
    private readonly bool isScalar;

    // The first registers of the result and of the arguments.
    private readonly int y;
    private readonly int a;
    private readonly int b;
    private readonly int c;
    private readonly int d;

    // Bit i is set if argument i is an array rather than a number to repeat.
    private readonly int arrays;

    public Instruction(Node node, Dictionary<Node, int> places)
    {
        Span<int> x = stackalloc int[4];
        for (var i = 0; i < node.Arguments.Count; i++)
        {
            x[i] = places[node[i]];
            arrays |= node[i].Shape.IsScalar ? 0 : 1 << i;
        }

        (this.node, op, isScalar) = (node, node.Op, arrays == 0 && node.Shape.IsScalar);
        (y, a, b, c, d) = (places[node], x[0], x[1], x[2], x[3]);
    }

    [MethodImpl(Simd.Hot)]
    public static void Run(Instruction[] instructions, double* r)
    {
        foreach (ref readonly var next in instructions.AsSpan())
        {
            if (next.isScalar)
            {
                r[next.y] = Apply(next.op, r + next.a, r + next.b, r + next.c, r + next.d);
            }
            else
            {
                next.RunOnArrays(r);
            }
        }
    }

    // Most operations are sums and products, which are spared the call.
    [MethodImpl(Simd.Inline)]
    private static double Apply(Op op, double* a, double* b, double* c, double* d) =>
        op == Op.Multiply ? *a * *b
        : op == Op.Add ? *a + *b
        : op == Op.Subtract ? *a - *b
        : ScalarMath.Apply(op, *a, *b, *c, *d);

    [MethodImpl(Simd.Inline)]
    private static double Dot(double* left, int leftStride, double* right, int rightStride, int length)
    {
        var sum = 0.0;
        for (var i = 0; i < length; i++)
        {
            sum += left[i * leftStride] * right[i * rightStride];
        }

        return sum;
    }

    [MethodImpl(Simd.Hot)]
    private void RunOnArrays(double* r)
    {
        var result = new Span<double>(r + y, node.Shape.Size);
        var (strideA, strideB) = (arrays & 1, (arrays >> 1) & 1);
        switch (op)
        {
            case Op.Sum:
                var one = 1.0;
                result[0] = Dot(r + a, 1, &one, 0, node[0].Shape.Size);
                break;
            case Op.Product or Op.TransposedProduct:
                var (rows, columns) = node[0].Shape;
                var (across, along, length) = op == Op.Product ? (columns, 1, columns) : (1, columns, rows);
                for (var i = 0; i < result.Length; i++)
                {
                    result[i] = Dot(r + a + (i * across), along, r + b, strideB, length);
                }

                break;
            case Op.Roll or Op.Shift:
                for (var i = 0; i < result.Length; i++)
                {
                    var from = i - (int)r[b];
                    var wrapped = from < 0 ? from + result.Length : from < result.Length ? from : from - result.Length;
                    result[i] = from == wrapped || op == Op.Roll ? r[a + (wrapped * strideA)] : 0;
                }

                break;
            case Op.Multiply:
                ByElement(Op.Multiply, r, result);
                break;
            case Op.Add:
                ByElement(Op.Add, r, result);
                break;
            case Op.Subtract:
                ByElement(Op.Subtract, r, result);
                break;
            default:
                ByElement(op, r, result);
                break;
        }
    }

    // Inlined with a constant operation, this becomes a loop of that operation alone.
    [MethodImpl(Simd.Inline)]
    private void ByElement(Op operation, double* r, Span<double> result)
    {
        nint i = a, j = b, k = c, l = d, mask = arrays;
        foreach (ref var element in result)
        {
            element = Apply(operation, r + i, r + j, r + k, r + l);
            i += mask & 1;
            j += (mask >> 1) & 1;
            k += (mask >> 2) & 1;
            l += mask >> 3;
        }
    }
}
