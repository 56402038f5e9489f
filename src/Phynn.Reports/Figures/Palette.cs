using System.Globalization;

namespace Phynn.Reports;

/// <summary>The colours of figures. Each series also has its own marker, so none is told by colour alone.</summary>
internal static class Palette
{
    public const string Ink = "#1a1a1a";
    public const string Grid = "#e6e6e6";
    public const string Shade = "#f1f1f1";
    public const string Missing = "#bdbdbd";

    /// <summary>The index of a grey, for what is only there for comparison.</summary>
    public const int Grey = 7;

    // Okabe and Ito's colours, which readers with any common colour blindness tell apart. Grey replaces their yellow.
    private static readonly string[] Colours =
        ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8c8c8c"];

    public static int Count => Colours.Length;

    public static string Colour(int index) => Colours[index % Colours.Length];
}

/// <summary>A scale of colours that reads by lightness, on each side of its centre if it has one.</summary>
internal sealed class ColourMap(params int[] anchors)
{
    /// <summary>Dark violet through green to yellow, after van der Walt and Smith's viridis.</summary>
    public static ColourMap Sequential { get; } =
        new(0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725);

    /// <summary>Blue below zero, white at zero and red above.</summary>
    public static ColourMap Diverging { get; } =
        new(0x08386b, 0x2a78b8, 0x9cc8e2, 0xffffff, 0xf5b08c, 0xcc4c2c, 0x6e1010);

    /// <summary>White to dark blue, for counts.</summary>
    public static ColourMap Blues { get; } = new(0xffffff, 0xbfdcee, 0x62a8d4, 0x1672b2, 0x08386b);

    public int Anchors => anchors.Length;

    /// <summary>The colour at a share from 0 to 1, as 0xRRGGBB.</summary>
    public int At(double share)
    {
        var position = Math.Clamp(share, 0, 1) * (anchors.Length - 1);
        var index = Math.Min((int)position, anchors.Length - 2);
        var colour = 0;
        for (var shift = 0; shift < 24; shift += 8)
        {
            var from = (anchors[index] >> shift) & 0xff;
            var to = (anchors[index + 1] >> shift) & 0xff;
            colour |= (int)(from + ((to - from) * (position - index)) + 0.5) << shift;
        }

        return colour;
    }

    public string Hex(double share) => "#" + At(share).ToString("x6", CultureInfo.InvariantCulture);

    /// <summary>Black or white, whichever reads better on the colour at this share.</summary>
    public string InkOn(double share)
    {
        var colour = At(share);
        var luma = (0.299 * (colour >> 16)) + (0.587 * ((colour >> 8) & 0xff)) + (0.114 * (colour & 0xff));
        return luma < 125 ? "#ffffff" : Palette.Ink;
    }
}
