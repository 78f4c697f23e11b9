using System.Text;

namespace Rumbo.Common;

/// <summary>
/// Converts lines to and from Google's encoded polyline format, which road engines use. Each point is written as its
/// differences in latitude and longitude from the point before, in groups of five bits.
/// </summary>
internal static class EncodedPolyline
{
    private const int FirstCharacter = 63;
    private const int BitsPerCharacter = 5;
    private const int ContinuationBit = 1 << BitsPerCharacter;
    private const int MaxBits = 35;

    /// <param name="points">The latitudes and longitudes.</param>
    /// <param name="precision">The number of decimal places that are kept.</param>
    public static string Encode(IEnumerable<Location> points, int precision)
    {
        double scale = Math.Pow(10, precision);
        var text = new StringBuilder();
        long previousLatitude = 0;
        long previousLongitude = 0;
        foreach (Location point in points)
        {
            long latitude = (long)Math.Round(point.Latitude * scale, MidpointRounding.AwayFromZero);
            long longitude = (long)Math.Round(point.Longitude * scale, MidpointRounding.AwayFromZero);
            WriteNumber(latitude - previousLatitude, text);
            WriteNumber(longitude - previousLongitude, text);
            previousLatitude = latitude;
            previousLongitude = longitude;
        }

        return text.ToString();
    }

    /// <summary>Throws <see cref="FormatException"/> unless the text is a line of valid coordinates.</summary>
    public static List<Location> Decode(string text, int precision)
    {
        double scale = Math.Pow(10, precision);
        List<Location> points = [];
        long latitude = 0;
        long longitude = 0;
        int position = 0;
        while (position < text.Length)
        {
            latitude += ReadNumber(text, ref position);
            longitude += ReadNumber(text, ref position);
            var point = new Location { Latitude = latitude / scale, Longitude = longitude / scale };
            if (point.FindRoadError() is { } error)
            {
                throw new FormatException($"A point of the line {error}.");
            }

            points.Add(point);
        }

        return points;
    }

    private static void WriteNumber(long number, StringBuilder text)
    {
        // The lowest bit holds the sign.
        long bits = number < 0 ? ~(number << 1) : number << 1;
        while (bits >= ContinuationBit)
        {
            text.Append((char)(FirstCharacter + ContinuationBit + (bits % ContinuationBit)));
            bits >>= BitsPerCharacter;
        }

        text.Append((char)(FirstCharacter + bits));
    }

    private static long ReadNumber(string text, ref int position)
    {
        long bits = 0;
        for (int shift = 0; shift < MaxBits && position < text.Length; shift += BitsPerCharacter)
        {
            int group = text[position] - FirstCharacter;
            position++;
            if (group is < 0 or >= 2 * ContinuationBit)
            {
                break;
            }

            bits |= (long)(group % ContinuationBit) << shift;
            if (group < ContinuationBit)
            {
                return long.IsOddInteger(bits) ? ~(bits >> 1) : bits >> 1;
            }
        }

        throw new FormatException("The text is not an encoded polyline.");
    }
}
