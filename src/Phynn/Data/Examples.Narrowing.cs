using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Phynn.Data;

internal sealed partial class Examples
{
    /// <summary>The same examples as bytes, in a quarter of the memory, if that loses nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Examples Narrowed()
    {
        if (floats is null)
        {
            return this;
        }

        var narrow = GC.AllocateUninitializedArray<byte>(Count * Features);
        for (var i = 0; i < Count; i++)
        {
            var row = Floats(i);
            var result = narrow.AsSpan(i * Features, Features);
            var wide = MemoryMarshal.Cast<float, Vector<float>>(row);
            var packed = MemoryMarshal.Cast<byte, Vector<byte>>(result);
            var areExact = Vector<int>.AllBitsSet;
            for (var v = 0; v < packed.Length; v++)
            {
                packed[v] = Vector.Narrow(
                    Vector.Narrow(LowByte(wide[4 * v], ref areExact), LowByte(wide[(4 * v) + 1], ref areExact)),
                    Vector.Narrow(LowByte(wide[(4 * v) + 2], ref areExact), LowByte(wide[(4 * v) + 3], ref areExact)));
            }

            if (areExact != Vector<int>.AllBitsSet)
            {
                return this;
            }

            for (var j = packed.Length * Vector<byte>.Count; j < row.Length; j++)
            {
                result[j] = (byte)float.ConvertToIntegerNative<int>(row[j]);
                if (result[j] != row[j])
                {
                    return this;
                }
            }
        }

        return new Examples(narrow, Count, Features, Labels, Targets);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<uint> LowByte(Vector<float> values, ref Vector<int> areExact)
    {
        var low = Vector.ConvertToInt32Native(values) & new Vector<int>(0xFF);
        areExact &= Vector.Equals(Vector.ConvertToSingle(low), values);
        return low.As<int, uint>();
    }
}
