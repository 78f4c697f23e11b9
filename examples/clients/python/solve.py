"""Asks Rumbo over gRPC to divide four stops between two tours, or to solve the tours problem in a JSON file.

Prints the distance of each better plan as it arrives, and then the final tours. Run generate.py once before this.
RUMBO_GRPC sets the gateway's address, and RUMBO_API_KEY sets the API key if it needs one.
"""

import os
import sys
from pathlib import Path

import grpc
from google.protobuf import json_format
from google.rpc import error_details_pb2
from grpc_status import rpc_status

from rumbo.v1 import solve_pb2, tours_pb2, tours_pb2_grpc


def create_place(place_id, x, y):
    return {"id": place_id, "location": {"x": x, "y": y}}


def create_problem():
    if len(sys.argv) > 1:
        return json_format.Parse(Path(sys.argv[1]).read_bytes(), tours_pb2.ToursProblem())

    return tours_pb2.ToursProblem(
        depot=create_place("depot", 0, 0),
        stops=[
            create_place("bakery", 3, 0),
            create_place("school", 3, 4),
            create_place("clinic", -3, 0),
            create_place("market", -3, -4),
        ],
        tour_count=2,
    )


def solve(channel, problem):
    request = tours_pb2.ToursSolveRequest(problem=problem, options={"time_limit": {"seconds": 1}})
    api_key = os.environ.get("RUMBO_API_KEY")
    headers = [("authorization", f"Bearer {api_key}")] if api_key else []

    # The stream has any number of progress messages, and then one result.
    for message in tours_pb2_grpc.ToursServiceStub(channel).StreamSolve(request, metadata=headers):
        if message.progress.HasField("solution"):
            print(f"So far: {message.progress.solution.total_distance:g}")

        if message.HasField("result"):
            summary = message.result.summary
            print(f"{solve_pb2.Summary.Status.Name(summary.status)}: {summary.objective:g}")
            for tour in message.result.solution.tours:
                print(" > ".join(tour.stops))


def print_error(error):
    """Prints the status of a failed call, and each invalid field that its details name."""
    print(f"{error.code().name}: {error.details()}", file=sys.stderr)
    status = rpc_status.from_call(error)
    for detail in status.details if status else []:
        bad_request = error_details_pb2.BadRequest()
        if detail.Unpack(bad_request):
            for violation in bad_request.field_violations:
                prefix = f"{violation.field}: " if violation.field else ""
                print(f"  {prefix}{violation.description}", file=sys.stderr)


def main():
    address = os.environ.get("RUMBO_GRPC", "127.0.0.1:8081")

    # A large plan can exceed gRPC's default message size, so the limit is removed. Compression is optional.
    options = [("grpc.max_receive_message_length", -1)]
    with grpc.insecure_channel(address, options, compression=grpc.Compression.Gzip) as channel:
        try:
            solve(channel, create_problem())
        except grpc.RpcError as error:
            print_error(error)
            sys.exit(1)


if __name__ == "__main__":
    main()
