namespace Phynn.Reports;

/// <summary>A mark on an axis. A minor one has no label.</summary>
internal sealed record Tick(double Value, Label? Label);

/// <summary>An axis with its range and its ticks settled.</summary>
internal sealed class Scale
{
    private const int MostTicks = 100;

    // The ends of the axis, as logarithms if it is logarithmic.
    private readonly double low;
    private readonly double high;

    /// <param name="extent">What the axis must show.</param>
    /// <param name="ticks">About how many labels there is room for.</param>
    /// <param name="margin">The share of the range that is added at each end which the axis leaves open.</param>
    public Scale(Extent extent, double ticks, double margin)
    {
        Axis = extent.Axis;
        Title = Axis.Unit is null ? Axis.Title : Axis.Title + $" ({Axis.Unit})";
        if (Axis.Categories is { } names)
        {
            low = -0.5;
            high = Math.Max(names.Count, 1) - 0.5;
            var stride = (int)Math.Ceiling(names.Count / (2.6 * ticks));
            for (var i = 0; i < names.Count; i += stride)
            {
                Ticks.Add(new(i, names[i]));
            }

            return;
        }

        var hasData = extent.Least <= extent.Most;
        var hasMin = Axis.Shows(Axis.Min ?? double.NaN);
        var hasMax = Axis.Shows(Axis.Max ?? double.NaN);
        low = hasMin ? Straighten(Axis.Min!.Value) : hasData ? Straighten(extent.Least) : 0;
        high = Math.Max(low, hasMax ? Straighten(Axis.Max!.Value) : hasData ? Straighten(extent.Most) : 1);
        var range = high - low;
        if (range <= (Axis.Log ? 1e-9 : Math.Max(1e-9 * Math.Abs(low), 1e-150)))
        {
            // The values are as good as equal, so the axis is opened around them.
            var half = Axis.Log || Math.Abs(low) < (Axis.Whole ? 10 : 1e-140) ? 1 : 0.1 * Math.Abs(low);
            low -= hasMin ? 0 : half;
            high += hasMax && !hasMin ? 0 : half;
        }
        else
        {
            low -= hasMin ? 0 : margin * range;
            high += hasMax ? 0 : margin * range;
        }

        if (Axis.Log && high - low >= 0.8)
        {
            AddDecades(ticks);
        }

        // One tick gives no scale.
        for (var wanted = Math.Max(ticks, 3); Ticks.Count < 2 && wanted < 20; wanted *= 1.5)
        {
            Ticks.Clear();
            AddEvenSteps(wanted);
        }
    }

    public Axis Axis { get; }

    /// <summary>The axis's title, with its unit and any power of ten that the ticks leave out.</summary>
    public Label Title { get; private set; }

    public List<Tick> Ticks { get; } = [];

    public double Min => Axis.Log ? Math.Pow(10, low) : low;

    public double Max => Axis.Log ? Math.Pow(10, high) : high;

    public double WidestLabel
    {
        get
        {
            var widest = 0.0;
            foreach (var tick in Ticks)
            {
                widest = Math.Max(widest, tick.Label?.Width(Svg.TextSize) ?? 0);
            }

            return widest;
        }
    }

    /// <summary>Where a value lies: 0 at the start of the axis, 1 at its end.</summary>
    public double Share(double value) => (Straighten(value) - low) / (high - low);

    private double Straighten(double value) => Axis.Log ? Math.Log10(Math.Max(value, 1e-160)) : value;

    // Steps of 1, 2 or 5 times a power of ten.
    private void AddEvenSteps(double wanted)
    {
        var rough = (Max - Min) / wanted;
        var power = (int)Math.Floor(Math.Log10(rough));
        var mantissa = rough / Math.Pow(10, power);
        var multiple = mantissa < 1.3 ? 1 : mantissa < 2.9 ? 2 : mantissa < 6.5 ? 5 : 1;
        power += mantissa < 6.5 ? 0 : 1;
        if (Axis.Whole && power < 0)
        {
            multiple = 1;
            power = 0;
        }

        var exponent = FactorOut(Math.Max(Math.Abs(Min), Math.Abs(Max)));
        var step = multiple * Math.Pow(10, power);
        var format = "F" + Digits.Of(Math.Max(0, exponent - power));
        var first = Math.Ceiling((Min / step) - 1e-6);
        for (var i = 0; i < MostTicks && first + i <= (Max / step) + 1e-6; i++)
        {
            var value = (first + i) * step;
            Ticks.Add(new(value, Digits.Of(value / Math.Pow(10, exponent), format)));
        }
    }

    private void AddDecades(double wanted)
    {
        var decades = high - low;
        var stride = (int)Math.Ceiling(decades / (1.3 * Math.Max(wanted, 3)));
        var exponent = decades < 5 && Axis.Unit is "s" or "Hz" ? FactorOut(Math.Sqrt(Min * Max)) : 0;
        var plain = low - exponent > -3.5 && high - exponent < 4.5;
        for (var power = (int)Math.Floor(low); power <= high + 1e-9; power++)
        {
            for (var digit = 1; digit <= (decades <= 6 ? 9 : 1); digit++)
            {
                var value = digit * Math.Pow(10, power);
                var labelled = digit == 1 ? power % stride == 0 : digit is 2 or 5 && 3 * decades <= 1.3 * wanted + 2;
                if (Share(value) is > -1e-9 and < 1 + 1e-9)
                {
                    Ticks.Add(new(value, !labelled ? null
                        : plain ? Digits.Of(value / Math.Pow(10, exponent))
                        : (digit == 1 ? "" : Digits.Of(digit) + "×") + Label.PowerOfTen(power - exponent)));
                }
            }
        }
    }

    // Moves a power of ten from the ticks into the title, where that makes them shorter, and returns its exponent.
    private int FactorOut(double magnitude)
    {
        var exponent = Digits.Thousands(2 * magnitude);
        if (Digits.Prefixed(Axis.Unit, exponent) is { } unit)
        {
            Title = Axis.Title + $" ({unit})";
            return exponent;
        }

        if (magnitude is >= 2e-3 and < 1e5)
        {
            return 0;
        }

        Title = Axis.Title + " (×" + Label.PowerOfTen(exponent) + (Axis.Unit is null ? ")" : $" {Axis.Unit})");
        return exponent;
    }
}
