using System.Text;

namespace TimeSegSim.Studies.Text;

internal static class Dot
{
    /// <summary>A quoted Graphviz string.</summary>
    public static string Text(string text) =>
        $"\"{new StringBuilder(text).Replace("\\", "\\\\").Replace("\"", "\\\"").Replace("&", "&amp;").Replace("\n", "\\n")}\"";
}
