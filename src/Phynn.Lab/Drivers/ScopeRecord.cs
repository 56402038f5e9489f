using System.Runtime.InteropServices;
using Phynn.Lab.Scpi;

namespace Phynn.Lab.Drivers;

/// <summary>An oscilloscope's record, kept as its converter's codes. One object is filled again and again.</summary>
internal sealed class ScopeRecord
{
    public const int MostPoints = 400_000_000;

    /// <summary>What a driver says when a record never ends.</summary>
    public const string MissedTrigger =
        "missed the trigger (check the marker's cable, trigger_channel and trigger_level)";

    private short[] codes = [];
    private int count;

    public Span<short> Codes => codes.AsSpan(0, count);

    /// <summary>Code i was taken <see cref="Start"/> + i·<see cref="Spacing"/> seconds after the trigger.</summary>
    public double Start { get; set; }

    public double Spacing { get; set; }

    /// <summary>A code stands for code·<see cref="Scale"/> + <see cref="Offset"/> volts.</summary>
    public double Scale { get; set; }

    public double Offset { get; set; }

    /// <summary>A code further from zero than this is off the screen, and so clipped.</summary>
    public short LargestCode { get; set; }

    /// <summary>Reads the signed little-endian words that answer <paramref name="query"/>.</summary>
    public void Receive(ScpiClient link, string query, double points)
    {
        if (points is < 1 or > MostPoints)
        {
            throw link.Fault(FormattableString.Invariant($"holds a record of {points} points"));
        }

        count = (int)points;
        if (codes.Length < count)
        {
            codes = GC.AllocateUninitializedArray<short>(count);
        }

        var received = link.QueryBlock(query, MemoryMarshal.AsBytes(Codes)) / sizeof(short);
        if (received < count)
        {
            throw link.Fault($"sent a short record, {received} of {count} points");
        }
    }
}
