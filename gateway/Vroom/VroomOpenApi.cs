using System.Text.Json.Nodes;

namespace Rumbo.Gateway.Vroom;

/// <summary>
/// Describes the VROOM routes for the OpenAPI document. VROOM defines their bodies, so only the top level is listed.
/// </summary>
internal static class VroomOpenApi
{
    private const string Solve = """
        {"post": {
          "operationId": "Vroom_Solve",
          "tags": ["Vroom"],
          "description": "Solves or checks a problem in the JSON format of VROOM 1.15, as vroom-express does.",
          "requestBody": {"required": true, "content": {"application/json": {"schema": {
            "type": "object",
            "required": ["vehicles"],
            "properties": {
              "vehicles": {"type": "array", "items": {"type": "object"}, "description": "The vehicles."},
              "jobs": {"type": "array", "items": {"type": "object"}, "description": "The tasks with one stop."},
              "shipments": {"type": "array", "items": {"type": "object"}, "description": "Pickups with deliveries."},
              "matrices": {"type": "object", "description": "The durations, distances and costs of each profile."},
              "options": {"type": "object", "properties": {
                "c": {"type": "boolean", "description": "Whether to check the vehicles' steps and not to solve."},
                "g": {"type": "boolean", "description": "Whether to add the geometry of each route."},
                "l": {"type": "number", "description": "The time limit in seconds."},
                "t": {"type": "integer", "description": "The maximum number of threads."},
                "x": {"type": "integer", "description": "From 0 to 5. Less shortens the default time limit."}}}}}}}},
          "responses": {
            "200": {"description": "The plan.", "content": {"application/json": {"schema": {
              "type": "object",
              "properties": {
                "code": {"type": "integer", "description": "It is always 0."},
                "summary": {"type": "object", "description": "The totals of all routes."},
                "unassigned": {"type": "array", "items": {"type": "object"}, "description": "The tasks left out."},
                "routes": {"type": "array", "items": {"type": "object"}, "description": "The routes."},
                "warnings": {"type": "array", "items": {"type": "string"}, "description": "Rumbo's warnings."}}}}}},
            "default": {"description": "The request failed.", "content": {"application/json": {"schema": {
              "type": "object",
              "properties": {
                "code": {"type": "integer", "description": "1 is internal, 2 input, 3 routing, and 4 too large."},
                "error": {"type": "string", "description": "What went wrong."}}}}}}}}}
        """;

    private const string Health = """
        {"get": {
          "operationId": "Vroom_Health",
          "tags": ["Vroom"],
          "description": "Says whether problems in VROOM's format can be solved. It needs no key.",
          "responses": {"200": {"description": "They can."}, "500": {"description": "They cannot."}}}}
        """;

    public static void AddPaths(JsonObject paths)
    {
        paths[VroomRoutes.RootPath] = JsonNode.Parse(Solve);
        paths[VroomRoutes.HealthPath] = JsonNode.Parse(Health);
    }
}
