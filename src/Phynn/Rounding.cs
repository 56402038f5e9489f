using System.Globalization;

namespace Phynn;

internal static class Rounding
{
    /// <summary>For a chosen setting: two digits are all that matter, and read well in a run's file.</summary>
    public static double ToTwoDigits(double value) =>
        double.Parse(value.ToString("G2", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    /// <summary>For a product of decimals: without what binary arithmetic has left in its last digits.</summary>
    public static double Tidy(double value) =>
        double.Parse(value.ToString("G14", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
}
